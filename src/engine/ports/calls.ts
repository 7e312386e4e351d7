import type { Json, JsonObject } from "../../../schemas/json.ts";
import type { MemoryEntry } from "../../../schemas/memory.ts";
import type { ModelRequest, ProposedCall } from "../../nodes/activity.ts";
import type { EnforcedRule, ToolInfo } from "../../nodes/catalog.ts";

export interface CallFailure {
  /**
   * `refused`: a definite answer that the call did not take effect. `unsent`: it never left this process.
   * `unanswered`: it may have taken effect.
   */
  kind: "refused" | "unsent" | "unanswered";
  code: string;
  /** Goes into state and traces, so it holds no secret. */
  message: string;
  /** Whether another attempt could go differently. */
  retryable: boolean;
  retryAfterMs?: number;
}

export type CallResult<T> = { kind: "ok"; value: T } | CallFailure;

export interface ToolContext {
  /** The same for every automatic attempt of one call. */
  idempotencyKey: string;
  /** Aborts on a timeout, or when the run no longer wants the answer. */
  signal: AbortSignal;
  runId: string;
  nodeId: string;
  tenant: string;
  /** Counts from 1. */
  attempt: number;
  /** A copy of the run's state. A sensitive tool is given none of this, `context` and `memory`. */
  state?: JsonObject;
  context?: JsonObject;
  memory?: Memory;
}

/** The tenant's long-term memory. A write is on disk when it resolves, whatever becomes of the call. */
export interface Memory {
  get(namespace: string, key: string): Promise<MemoryEntry | undefined>;
  put(namespace: string, key: string, value: Json): Promise<MemoryEntry>;
  delete(namespace: string, key: string): Promise<void>;
  /** By key. */
  list(namespace: string, slice?: { limit?: number; after?: string }): Promise<MemoryEntry[]>;
}

/** `command` is there if the tool returned one; `value` is then its result, if it has any. */
export type ToolAnswer = CallResult<unknown> & { command?: { update: JsonObject; goto?: string } };

export interface Tool extends ToolInfo {
  approval: EnforcedRule[];
  /** Folded names of the tenants that may use it. Undefined: all. */
  tenants?: string[];
  timeoutMs?: number;
  /** For a tool whose calls differ: whether one with these final arguments is idempotent. Overrides `idempotent`. */
  idempotentFor?(args: JsonObject): boolean;
  /** Checks arguments and applies the schema's defaults, without changing its input. Deterministic. */
  finalArgs(args: JsonObject): { ok: true; args: JsonObject } | { ok: false; message: string };
  /** Makes one attempt with final arguments, which it does not parse again. Never rejects. */
  call(args: JsonObject, context: ToolContext): Promise<ToolAnswer>;
}

export type ModelReply = {
  /** The provider's id of the model. */
  model: string;
  text: string;
  /** The parsed reply, if a schema was given. It fits that schema. */
  output?: Json;
  /** Left out if there are none. An id may be empty or repeated, as the provider sent it. */
  toolCalls?: ProposedCall[];
  /** Summed over every time that the model was asked. Null if the provider does not say. */
  usage: { inputTokens: number; outputTokens: number } | null;
  /** How often the model was asked: more than once if a reply did not fit the schema. */
  asked: number;
};

export interface Model {
  /** Its key in the config. */
  key: string;
  /** The provider's id for it. */
  id: string;
  provider?: string;
  /** The names of the provider's own tools that the operator lets graphs use. */
  hostedTools?: string[];
  tenants?: string[];
  timeoutMs?: number;
  /** The ids of the models that its server has. Never rejects. */
  discover(signal: AbortSignal): Promise<CallResult<string[]>>;
  /** Makes one attempt; the engine does the retrying. Never rejects. */
  complete(
    request: ModelRequest,
    options: { signal: AbortSignal; onDelta: (text: string) => void },
  ): Promise<CallResult<ModelReply>>;
}
