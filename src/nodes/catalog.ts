import type { Stage } from "../../schemas/approval.ts";
import type { JsonSchema } from "../../schemas/json.ts";
import type { CompiledCondition } from "../expressions/types.ts";

/** One rule of a tool's floor, with names folded. */
export interface ApprovalRule extends Stage {
  /** Its variables are the tool's arguments. If it cannot be evaluated, the rule applies. */
  when?: CompiledCondition;
  allowSelfApproval: boolean;
  allowDelegation?: boolean;
}

export interface ToolInfo {
  name: string;
  description: string;
  input: JsonSchema;
  output?: JsonSchema;
  /** A tool is sensitive if it has any rule. */
  approval: ApprovalRule[];
  idempotent: boolean;
  /** Whether its schema can change a given argument (a Zod transform, say), so that the proof cannot know the value. */
  reshapesArgs: boolean;
  /** The fields that its `command()` may update. Undefined for a tool that returns no commands. */
  writes?: string[];
  /** Its result is an agent's answer, so the model is not asked again. */
  returnDirect?: boolean;
  /** Arguments that a graph must give. A model is never told of them and can never set them. */
  bound?: string[];
}

/** What the operator gives one tenant's graphs. */
export interface Catalog {
  tools: ReadonlyMap<string, ToolInfo>;
  /** By every name under which a node may ask for one: its key, its id, and `provider/id`. */
  models: ReadonlyMap<string, { hostedTools?: string[] }>;
  /** Whether a model that is not listed may still be found in the store when it is called. */
  mayLackModels?: boolean;
}
