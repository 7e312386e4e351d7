import type { Stage } from "../../schemas/approval.ts";
import type { Json, JsonObject, JsonSchema } from "../../schemas/json.ts";

export interface ChatMessage {
  role: "system" | "user" | "assistant";
  content: string;
}

export interface ModelRequest {
  messages: ChatMessage[];
  /** Asks for JSON of this shape. */
  outputSchema?: JsonSchema;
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

export interface ToolOutput {
  result: Json;
}

export interface ModelTask {
  kind: "model";
  model: string;
  request: ModelRequest;
  policy: AttemptPolicy;
}

export interface ModelOutput {
  text: string;
  output?: Json;
}

/** Who decides a request, and about what. */
export interface Gate {
  stages: Stage[];
  /** Ids of the nodes whose calls the request shows and grants. */
  covers: string[];
  editable: string[];
  allowSelfApproval: boolean;
  canRespond: boolean;
  expiresInMs?: number;
}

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
  votes: { user: string; roles: string[] }[];
}

export interface ApprovalOutput {
  status: "approved" | "rejected" | "responded";
  /** Who made the last decision, and what they wrote. */
  user: string;
  comment: string | null;
  edits: JsonObject;
  grants: Grant[];
}

/** Work that a node hands to the engine and then waits for. It is plain data, and is stored with the run. */
export type Task = ToolTask | ModelTask | ApprovalTask;
