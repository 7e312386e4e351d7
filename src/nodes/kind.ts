import type { z } from "zod";
import type { Condition } from "../../schemas/condition.ts";
import type { Graph, GraphEdge } from "../../schemas/graph.ts";
import type { Json, JsonObject, JsonSchema } from "../../schemas/json.ts";
import type { ProfileSettings } from "../../schemas/profile.ts";
import type { SchemaCheck } from "../expressions/json-schema.ts";
import type { CompiledCondition, Template, Variables } from "../expressions/types.ts";
import type { ChatMessage, Gate, Grant, ModelRequest, Task } from "./activity.ts";
import type { Catalog } from "./catalog.ts";
import type { Offers } from "./chat/offers.ts";

/**
 * A kind of node. The validator, the proof, the compiler and editors learn all that they know of it from here, and
 * none of them looks at `type`.
 */
export interface NodeKind<Config = unknown> {
  type: string;
  aliases?: string[];
  displayName: string;
  description: string;
  /** Those that any config could give it, for checking the edges of one whose config is faulty. Left out, there is no telling. */
  possibleOutcomes?: string[];
  config: z.ZodType<Config>;
  /** Whether a container's flow begins or ends at such a node. */
  boundary?: "start" | "end";
  /** The types that this node gives to fields, for a graph that has no `stateSchema`. */
  impliedFields?(config: Config, graph: Graph): [name: string, type: JsonSchema | "messages"][];
  /** The graphs that such a node runs. The config may not have been checked yet. */
  references?(config: Config): GraphReference[];
  /** Checks one node and says how it behaves. Its behaviour at run time must not depend on `site.catalog`. */
  plan(config: Config, site: NodeSite): NodePlan;
}

export interface GraphReference {
  graph: string;
  version?: number;
}

/** A graph as its parents see it. */
export interface ChildInterface {
  description?: string;
  input: JsonSchema;
  /** The type of each end's output. */
  outputs: JsonSchema[];
  /** How many levels of graphs it has below it. */
  depth: number;
}

export type Reducer = "replace" | "append" | "merge" | "sum" | "messages";

export interface FieldInfo {
  name: string;
  schema: JsonSchema;
  reducer: Reducer;
}

/** A node's place in its graph. What is compiled or written through it is recorded, and its problems are reported. */
export interface NodeSite {
  id: string;
  graph: Graph;
  /** Whether it is in a container. */
  isNested: boolean;
  /** The edges that leave the node, each with its index in the graph. */
  edges: (GraphEdge & { index: number })[];
  /** The nodes directly inside it, already planned. */
  children: readonly PlannedChild[];
  /** Undefined when the graph is only being compiled. */
  catalog: Catalog | undefined;
  /** `place` names the config key, for messages. `locals` are variables of this template alone. */
  template(value: Json, place: string, locals?: Record<string, JsonSchema>): Template;
  text(value: string, place: string, locals?: Record<string, JsonSchema>): Template;
  condition(value: Condition, place: string): CompiledCondition;
  /** Undefined if the graph's state has no such field. */
  field(name: string): FieldInfo | undefined;
  /** Declares that a value of this type may be written to a field. */
  write(field: string, type: JsonSchema, place: string): Write;
  /** Undefined if it is not known, which has then been reported. */
  childGraph(id: string, version: number | undefined): ChildInterface | undefined;
  /** Undefined if it is not known, which has then been reported. */
  profile(name: string): ProfileSettings | undefined;
  error(code: string, message: string): void;
  warn(code: string, message: string): void;
}

export interface PlannedChild extends NodePlan {
  id: string;
  children: readonly PlannedChild[];
}

export interface Write {
  field: string;
  /** The field's value afterwards, if it is always the same. */
  constant?: Json;
}

export interface Outcome {
  name: string;
  /** Whether a graph may leave it without an edge. */
  optional?: boolean;
  /** All that the node may write when it ends this way. */
  writes?: Write[];
}

export interface NodePlan {
  /** The first is the success outcome, which an edge without `on` means. */
  outcomes: Outcome[];
  work: Work;
  /** What it may write while it works, and so before any outcome, or an interruption. */
  writesMeanwhile?: Write[];
  /** The request of a model task. It is worked out when it is sent, so that no conversation is stored twice. */
  prompt?(variables: Variables, state: JsonObject, note: Json | undefined): Prompt;
  /** What its model may call, and, if the node also runs those calls, how. */
  toolbox?: {
    offers: Offers;
    conversation: string;
    runs?: { sequential: boolean; onError: "report" | "fail" | Template };
  };
  /** Ends the node with `outcome` this long after it was entered. */
  deadline?: { afterMs: number; outcome: string };
  /** The call that the node makes, which a gate may cover. */
  call?: { tool: string; args: Template };
  /** The node asks people. Its success outcome grants the covered calls; every other outcome takes their grants away. */
  gate?: Omit<Gate, "escalations"> & { title?: Template; description?: Template };
  /** For an end: whether it counts toward a join. */
  succeeds?: boolean;
  /** For an end: the type of its output. */
  outputType?: JsonSchema;
  /** The signals that it can take. */
  signals?: { name: string; check: SchemaCheck }[];
  /** The graph that it runs, and the input for one item. */
  child?: GraphReference & { input(variables: Variables, item: Json, index: number): JsonObject };
  /** The node picks among its success edges, so several may be unconditional. */
  choosesEdge?: boolean;
  /** The edge that it picks is taken whatever its condition says. */
  overridesConditions?: boolean;
  /** The node exists to pick an edge, so a cycle of such nodes does no work. */
  onlyRoutes?: boolean;
}

export interface Prompt {
  system?: string;
  /** A namespace of long-term memory to add to `system`. */
  recall?: string;
  conversation: ChatMessage[];
  /** The reply is the node's own business, and is not streamed to those who watch. */
  isSilent?: boolean;
  offers?: { offers: Offers; maxTools?: number };
  settings: Omit<ModelRequest, "messages" | "tools">;
}

export type Work = InstantWork | InvokedWork | SequenceWork | LanesWork;

/** Done on entry, within the step. */
export interface InstantWork {
  mode: "instant";
  run(variables: Variables): Completion;
}

/** Handed to the engine, as an XState `invoke`. */
export interface InvokedWork {
  mode: "invoked";
  actor: Task["kind"];
  /** Makes the node a compound state. Each phase is a state with a task of its own; the first is entered first. */
  phases?: Record<string, Task["kind"]>;
  start(variables: Variables, state: JsonObject, progress?: Json): Task;
  /** Takes the output that belongs to the task's kind. */
  finish(output: never, state: JsonObject, progress?: Json): Completion;
  /** What it writes as it is left, however that comes about. */
  leave?(state: JsonObject, progress?: Json): JsonObject;
}

/** A compound state: its children run from a start until one of them is an end. */
export interface SequenceWork {
  mode: "sequence";
  start?: string;
}

/** A parallel state: all its children run at once, until `needed` have succeeded or too many have not. */
export interface LanesWork {
  mode: "lanes";
  needed: number;
}

/** How a node ended, or how far it has come. */
export interface Completion {
  /** Left out, the node goes on working. */
  outcome?: string;
  /** The phase to begin next. */
  phase?: string;
  /** The node's own, kept until it is left. */
  progress?: Json;
  /** Written through each field's reducer. */
  updates?: JsonObject;
  /** Indexes of the only edges that may be taken. */
  choice?: number[];
  /** The first of `choice` is taken without its condition being tested. */
  forced?: boolean;
  /** Given after `updates` are written. */
  grants?: Grant[];
  /** What an end reports. */
  result?: { outcome: string; output: Json };
}
