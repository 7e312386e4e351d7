import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import type { RunError, RunStatus, UnknownCall } from "../../../schemas/run.ts";
import type { MachineContext } from "../../graph/compile/context.ts";
import type { Gate, Grant, ModelTask, ToolTask } from "../../nodes/activity.ts";
import type { RunRecord } from "../ports/records.ts";

/** All that a step needs to know of a run. It is never changed in place, and history stores its differences. */
export interface RunDocument {
  snapshot: StoredSnapshot;
  /** What the caller gave as the run's `context`. */
  context: JsonObject;
  /** What the run is waiting for, by token. */
  activities: Record<string, Activity>;
  failure: RunError | null;
  cancelled: boolean;
  unknownCalls: UnknownCall[];
  /** The last token, and the last trace number, handed out. */
  lastToken: number;
  lastSeq: number;
}

export interface RunState {
  record: RunRecord;
  document: RunDocument;
}

/** XState's persisted snapshot. */
export interface StoredSnapshot {
  status: "active" | "done" | "error" | "stopped";
  value: unknown;
  context: MachineContext;
  [rest: string]: unknown;
}

export type Activity = Timer | Call | OpenRequest | Stalled;

/** An XState `after`, made durable. */
export interface Timer {
  kind: "timer";
  nodeId: string;
  dueAt: number;
  event: string;
}

export interface Call {
  kind: "call";
  nodeId: string;
  /** A tool's arguments are final once `sends` is above 0. */
  task: ToolTask | ModelTask;
  /**
   * `queued`: to be sent at `dueAt`. `sent`: perhaps on its way, and given up for lost if its lease runs out.
   * `failed`: waiting for an operator's retry. `asking`: retried, and waiting for new approvals.
   */
  phase: "queued" | "sent" | "failed" | "asking";
  dueAt: number;
  idempotencyKey: string;
  /** How often it has been sent, and how many of those ended in a failure that counts against `maxAttempts`. */
  sends: number;
  failures: number;
  grants: Grant[];
  /** What its tool was when it was last sent. */
  sensitive: boolean;
  idempotent: boolean;
  /** Why an earlier attempt may have taken effect. */
  doubt?: string;
}

export interface OpenRequest {
  kind: "request";
  nodeId: string;
  gate: Gate;
  request: ApprovalRequest;
  /** New values that approvers have proposed. They reach the state only if the request is approved. */
  edits: JsonObject;
  /** The token of the retried call that this asks about, if no gate node is waiting on it. */
  forCall?: string;
}

/** A node's task that starts afresh when the run is retried. */
export interface Stalled {
  kind: "stalled";
  nodeId: string;
}

export function isStopped({ cancelled, failure }: Pick<RunDocument, "cancelled" | "failure">): boolean {
  return cancelled || failure !== null;
}

export function isYielded({ active }: MachineContext): boolean {
  return Object.values(active).some(({ held }) => held === "yielded");
}

export function statusOf(document: RunDocument): RunStatus {
  const { snapshot, activities } = document;
  if (document.cancelled) return "cancelled";
  if (document.failure) return "failed";
  if (snapshot.context.result) return "completed";
  return Object.values(activities).some(isBusy) || isYielded(snapshot.context) ? "running" : "paused";
}

function isBusy(activity: Activity): boolean {
  return activity.kind === "call" && activity.phase !== "asking";
}
