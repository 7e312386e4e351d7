import type { Decide, Reassign } from "../../../schemas/approval.ts";
import type { Json, JsonObject } from "../../../schemas/json.ts";
import type { CorrectRun, MigrateRun } from "../../../schemas/repair.ts";
import type { RetryRun, RunError, UnknownCall } from "../../../schemas/run.ts";
import type { Breakpoints, MachineContext } from "../../graph/compile/context.ts";
import type { ToolOutput } from "../../nodes/activity.ts";
import type { Person } from "../../nodes/stage.ts";
import type { Actor } from "../actor.ts";
import type { CallResult, ModelReply } from "../ports/calls.ts";
import type { Child, Repair, RunDocument } from "./document.ts";
import type { Voter } from "./eligibility.ts";

/** Everything that can happen to a run. */
export type Command =
  | Start
  | { type: "decide"; by: Actor & Voter; requestId: string; decision: Decide }
  | { type: "claim"; by: Actor & Voter; requestId: string }
  | { type: "release"; by: Actor; requestId: string }
  | { type: "reassign"; by: Actor; requestId: string; to: Reassign; known: Person[] }
  | Lapse
  | { type: "flag"; requestId: string; reason: string | null }
  /** Without `by`, it comes from the run's parent. */
  | { type: "cancel"; by?: Actor }
  | ({ type: "retry"; by: Actor } & RetryRun)
  | ({ type: "correct"; by: Actor } & CorrectRun)
  | Migrate
  | { type: "signal"; by: Actor; name: string; payload: Json }
  | { type: "continue"; by: Actor; nodeId?: string }
  /** The run's parent has failed, so it must stand still until that is retried. */
  | { type: "suspend" }
  /** Who has edited the run's parent, or another run of its family. */
  | { type: "familyEdited"; editors: string[] }
  | PassedOnRetry
  | ChildReport
  /** An effect has fallen due. */
  | { type: "wake"; effectId: string; token: string }
  | { type: "result"; effectId: string; token: string; result: CallResult<ToolOutput | ModelReply> };

/** These have lost to a deadline that has passed, even if no worker has noticed it yet. A call's result has not. */
export function yieldsToDeadlines({ type }: Command): boolean {
  return type === "decide" || type === "signal" || type === "continue";
}

/** A user has been disabled (`roles` is null) or has lost a role. */
export interface Lapse {
  type: "lapse";
  requestId: string;
  user: string;
  roles: string[] | null;
  /** When that was. A later vote stays, since the rights may have been given back. */
  castBy?: string;
}

export interface Start {
  type: "start";
  by: Actor;
  graphId: string;
  graphVersion: number;
  input: JsonObject;
  context: JsonObject;
  threadId: string | null;
  key?: string;
  /** The last state of its thread. */
  carried?: JsonObject;
  trial?: boolean;
  repair?: Repair;
  fork?: Fork;
  requesterManager?: string;
  breakpoints?: Breakpoints;
  parent?: { lineage: string[]; nodeId: string };
}

export interface Fork {
  of: { runId: string; step: number };
  by: Actor;
  /** The original's at that step. Left out, the fork begins from the input. */
  document?: RunDocument;
  changes: JsonObject;
}

export type Migrate = { type: "migrate"; by: Actor } & MigrateRun;

/** A parent's retry, as far as it concerns one child. */
export interface PassedOnRetry {
  type: "parentRetried";
  by: Actor;
  /** What the operator has said of one unknown call. */
  resolution?: RetryRun;
  resumes: boolean;
}

/** What a child tells its parent whenever any of it changes. */
export interface ChildReport {
  type: "report";
  childId: string;
  nodeId: string;
  status: Child["status"];
  result: MachineContext["result"];
  error: RunError | null;
  unknownCalls: UnknownCall[];
  atRisk: boolean;
  hasActed?: true;
  /** Who has edited it. What they wrote can reach the parent. */
  editors?: string[];
}

/** A command from one run to its parent or to a child. */
export interface Message {
  runId: string;
  command: Command;
}
