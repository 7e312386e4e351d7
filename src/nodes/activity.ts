import type { Decision, People, Stage } from "../../schemas/approval.ts";
import type { Period } from "../../schemas/calendar.ts";
import type { Json, JsonObject, JsonSchema } from "../../schemas/json.ts";
import type { RunError } from "../../schemas/run.ts";

/** A call that a model proposes. `args` is the text that it wrote, if that is not a JSON object. */
export type ProposedCall = { id: string; name: string; args: JsonObject | string };

export type ChatMessage =
  | { role: "system" | "user"; content: string }
  | { role: "assistant"; content: string; toolCalls?: ProposedCall[] }
  | { role: "tool"; content: string; toolCallId: string };

/** A tool as a model is told of it. The name has only letters, digits, dashes and underscores. */
export interface OfferedTool {
  name: string;
  description: string;
  input: JsonSchema;
}

export interface ModelRequest {
  messages: ChatMessage[];
  /** Asks for JSON of this shape, in a reply that proposes no call. */
  outputSchema?: JsonSchema;
  tools?: OfferedTool[];
  toolChoice?: "auto" | "required" | { name: string };
  /** Names among the model's `hostedTools`. The provider runs these itself. */
  hostedTools?: string[];
  temperature?: number;
  maxTokens?: number;
}

/** What a node says about attempts. The engine has a default for whatever is left out. */
export interface AttemptPolicy {
  maxAttempts?: number;
  backoffMs?: number;
  maxBackoffMs?: number;
  timeoutMs?: number;
}

export interface ToolTask {
  kind: "tool";
  tool: string;
  args: JsonObject;
  policy: AttemptPolicy;
}

export type ToolOutput = {
  /** Left out by a command that has none. */
  result?: Json;
  update?: JsonObject;
  goto?: string;
};

export interface ModelTask {
  kind: "model";
  model: string;
  policy: AttemptPolicy;
  /** The node's own. It is given back with the reply, and when the node is asked for its prompt. */
  note?: Json;
}

export interface ModelOutput {
  text: string;
  output?: Json;
  toolCalls?: ProposedCall[];
  /** For the message that it becomes. Only a thread's messages have ids. */
  id?: string;
  note?: Json;
}

/** Runs a model's calls. The node gets one `CallAnswer` for each, or null if there are none. */
export interface ToolCallsTask {
  kind: "toolCalls";
  calls: ProposedCall[];
}

export interface CallAnswer {
  call: Pick<ProposedCall, "id" | "name">;
  status: "ok" | "error" | "rejected" | "responded" | "expired";
  /** What the model is told. */
  content: string;
  update?: JsonObject;
  goto?: string;
  /** Set on the last answer of a turn: the first handover among its answers, and the first that is to be returned. */
  turn?: TurnEnding;
}

export interface TurnEnding {
  goto?: string;
  direct?: { text: string; value: Json };
}

/** Who decides a request, and about what. */
export interface Gate {
  stages: Stage[];
  /** Ids of the nodes whose calls the request shows and grants. */
  covers: string[];
  editable: string[];
  allowSelfApproval: boolean;
  canRespond: boolean;
  /** It asks for an answer, and approves nothing. */
  isQuestion?: boolean;
  needsComment: Decision["decision"][];
  rejections: number;
  /** Ids of the gates whose approvers may not approve here. */
  differentFrom: string[];
  /** Counted from the start of each stage: every so many milliseconds, or at each of these. */
  remind: number | number[];
  /** Earliest first. */
  escalations: Escalation[];
  expiresInMs?: number;
}

export interface Escalation {
  afterMs: number;
  people: People;
}

export type Vote = Pick<Decision, "user" | "roles" | "onBehalfOf">;

export interface ApprovalTask {
  kind: "approval";
  gate: Gate;
}

/** What an approved request gives to one call. */
export interface Grant {
  requestId: string;
  gateId: string;
  /** The covered node. */
  nodeId: string;
  /** Of the tool and its final arguments. */
  digest: string;
  stages: Stage[];
  votes: Vote[];
}

export interface ApprovalOutput {
  status: "approved" | "rejected" | "responded";
  /** Who made the last decision, and what they wrote. */
  user: string;
  comment: string | null;
  edits: JsonObject;
  grants: Grant[];
}

/** Waits for one of the signals, or else until a moment or for a period. */
export interface WaitTask {
  kind: "wait";
  signals: string[];
  moment?: number;
  period?: Period;
  timeZone?: string;
}

export interface WaitOutput {
  signal?: string;
  payload?: Json;
}

/** Runs the node's child graph once for each item. */
export interface ChildrenTask {
  kind: "children";
  items: Json[];
  concurrency: number;
  /** Whether a child's failure is a result like any other. */
  collects: boolean;
  /** A graph that the node offers as a tool, in place of its own child. The items are then the inputs. */
  graph?: { id: string; pin: string };
}

export type ChildResult = { ok: true; outcome: string; output: Json } | { ok: false; error: RunError };

export interface ChildrenOutput {
  /** In the order of the items. */
  results: ChildResult[];
}

/** Work that a node hands to the engine and then waits for. It is plain data, and is stored with the run. */
export type Task = ToolTask | ModelTask | ApprovalTask | ToolCallsTask | WaitTask | ChildrenTask;
