import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { Json, JsonObject } from "../../../schemas/json.ts";
import type { RunError, RunStatus, UnknownCall } from "../../../schemas/run.ts";
import type { MachineContext } from "../../graph/compile/context.ts";
import type {
  ChildResult,
  ChildrenTask,
  Gate,
  Grant,
  ModelTask,
  ProposedCall,
  ToolTask,
  TurnEnding,
} from "../../nodes/activity.ts";
import type { Fault } from "../../nodes/node-error.ts";
import type { RunRecord } from "../ports/records.ts";

/** All that a step needs to know of a run. It is never changed in place, and history stores its differences. */
export interface RunDocument {
  /** The version of its graph that it is on at this step. */
  version: number;
  snapshot: StoredSnapshot;
  repair?: Repair;
  /** In a child: a sensitive call of its own or of a descendant has taken effect. */
  hasActed?: true;
  /** What the caller gave as the run's `context`. */
  context: JsonObject;
  /** What the run is waiting for, by token. */
  activities: Record<string, Activity>;
  failure: RunError | null;
  cancelled: boolean;
  /** Its own and its descendants'. `via` is the child through which one of the latter is reached. */
  unknownCalls: (UnknownCall & { via?: string })[];
  /** Everyone who has been among the approvers of a gate, by its id. */
  approvers: Record<string, string[]>;
  /** Signals that no wait has taken yet, oldest first. */
  signals: { name: string; payload: Json }[];
  /** The last token, and the last trace number, handed out. */
  lastToken: number;
  lastSeq: number;
}

/** What a fork or a correction leaves on a run and on its children. The proof did not foresee either. */
export interface Repair {
  /** Those who forked or edited it. Each counts as a requester. */
  by: string[];
  /** Sensitive tools that need approval even below their threshold, since the original run has called them. */
  askAgainFor: string[];
}

export const EVERY_TOOL = "*";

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

export type Activity = (Timer | Call | OpenRequest | Wait | Children | Turn | Stalled) & Answering;

interface Answering {
  /** The id of the model's call that this activity is to answer, if it is part of a turn. */
  answers?: string;
}

/** The calls that a model has proposed in one reply, until each has its answer. */
export interface Turn extends TurnEnding {
  kind: "turn";
  nodeId: string;
  calls: ProposedCall[];
  begun: number;
  answered: number;
}

/** An XState `after`, made durable. */
export interface Timer {
  kind: "timer";
  nodeId: string;
  dueAt: number;
  event: string;
}

export interface Call extends Answering {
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
  /** What approvers have changed in a model's call. */
  edits?: JsonObject;
  /** In a repaired run: people have been asked about it, or must be before it is sent. */
  asked?: boolean;
  asks?: boolean;
  /** When the requests that a repair has withdrawn were to expire, by gate. Those that replace them keep the time. */
  deadlines?: Record<string, number>;
  /** It was cut off by a failure elsewhere, and nobody has been told that it may have taken effect. */
  unreported?: boolean;
}

export interface OpenRequest extends Answering {
  kind: "request";
  nodeId: string;
  gate: Gate;
  request: ApprovalRequest;
  /** New values that approvers have proposed. They reach the state only if the request is approved. */
  edits: JsonObject;
  /** When the current stage began, and how many reminders it has had. */
  stageSince: number;
  reminders: number;
  /** The token of the call that this asks about, if no gate node is waiting on it. */
  forCall?: string;
}

export interface Wait {
  kind: "wait";
  nodeId: string;
  signals: string[];
  dueAt?: number;
}

export interface Children extends Answering {
  kind: "children";
  nodeId: string;
  task: ChildrenTask;
  /** The index of the next item to start, and those of items whose start has failed and is to be tried again. */
  next: number;
  again: number[];
  /** The children that have no result yet, by run id. */
  live: Record<string, Child>;
  /** A child has failed. The node fails with this once no other child is in the middle of a sensitive call. */
  fault?: Fault;
  /** The child that a model has called has made a sensitive call. */
  hasActed?: true;
  /** Each with its item's index, in blocks. */
  results: [number, ChildResult][][];
}

export interface Child {
  index: number;
  status: RunStatus | "unstarted";
  /** Stopping it now would leave the outcome of a sensitive call unknown. */
  atRisk: boolean;
}

/** A node's task that starts afresh when the run is retried. */
export interface Stalled {
  kind: "stalled";
  nodeId: string;
}

export function isStopped({ cancelled, failure }: Pick<RunDocument, "cancelled" | "failure">): boolean {
  return cancelled || failure !== null;
}

type Overdue = [token: string, (Timer | Wait) & { dueAt: number }];

/** The deadlines and waits whose time has come, the earliest first. Until they have fired, the run starts no new work. */
export function overdue({ activities }: Pick<RunDocument, "activities">, now: number): Overdue[] {
  const due = Object.entries(activities).filter((entry): entry is Overdue => {
    const [, activity] = entry;
    return (activity.kind === "timer" || activity.kind === "wait") && (activity.dueAt ?? Infinity) <= now;
  });
  // A wait that ends at the very moment of a deadline was in time.
  return due.sort(([, a], [, b]) => a.dueAt - b.dueAt || Number(a.kind === "timer") - Number(b.kind === "timer"));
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
  if (activity.kind !== "children") return activity.kind === "call" && activity.phase !== "asking";
  return canStartChild(activity) || Object.values(activity.live).some(({ status }) => status === "running");
}

export function canStartChild({ task, next, again, live, fault }: Children): boolean {
  return !fault && (next < task.items.length || again.length > 0) && Object.keys(live).length < task.concurrency;
}

/** Whether stopping the run now would leave the outcome of a sensitive call unknown. */
export function isAtRisk(document: Pick<RunDocument, "activities" | "cancelled" | "failure">): boolean {
  if (isStopped(document)) return false;
  return Object.values(document.activities).some((activity) =>
    activity.kind === "children"
      ? Object.values(activity.live).some(({ atRisk }) => atRisk)
      : activity.kind === "call" && activity.sensitive && (activity.phase === "sent" || activity.doubt !== undefined),
  );
}
