import type { Decide } from "../../../schemas/approval.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import type { RetryRun } from "../../../schemas/run.ts";
import type { ToolOutput } from "../../nodes/activity.ts";
import type { Actor } from "../actor.ts";
import type { CallResult, ModelReply } from "../ports/calls.ts";

/** Everything that can happen to a run. */
export type Command =
  | Start
  | { type: "decide"; by: Actor; requestId: string; decision: Decide }
  | { type: "cancel"; by: Actor }
  | ({ type: "retry"; by: Actor } & RetryRun)
  /** An effect has fallen due. */
  | { type: "wake"; effectId: string; token: string }
  | { type: "result"; effectId: string; token: string; result: CallResult<ToolOutput | ModelReply> };

export interface Start {
  type: "start";
  by: Actor;
  graphId: string;
  graphVersion: number;
  input: JsonObject;
  context: JsonObject;
  threadId: string | null;
}
