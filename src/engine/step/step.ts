import { initialTransition } from "xstate";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { MachineInput } from "../../graph/compile/context.ts";
import { suspendActivities } from "./activities.ts";
import { cancel } from "./cancel.ts";
import type { Command, Start } from "./command.ts";
import { decide } from "./decide.ts";
import { isStopped, isYielded, type RunDocument, type RunState, statusOf } from "./document.ts";
import { absorb, activeNodes, deliverReports, resumeHeld } from "./drive.ts";
import { CONTINUE } from "./effects.ts";
import { takeResult } from "./results.ts";
import { retry } from "./retry.ts";
import { nextDueCall, type Sent, sendDueCalls } from "./send-calls.ts";
import { checked, persist, restore } from "./snapshot.ts";
import { wake } from "./wake.ts";
import { type Program, type Surroundings, type Trace, WorkingRun } from "./working-run.ts";

export interface Stepped extends RunState {
  trace: Trace[];
  requests: ApprovalRequest[];
  /** Calls that this process must make once the step is committed. */
  sent: Sent[];
}

/** The first step of a run. Refuses an input that does not fit the graph. */
export function firstStep(program: Program, id: string, start: Start, around: Surroundings): Stepped {
  const { by, graphId, graphVersion, threadId } = start;
  const { state, problems } = program.plan.state.start(start.input);
  if (problems.length > 0) throw new CountersignError("invalid_input", problems.slice(0, 20).join(" "));
  const input: MachineInput = { state, run: { id, requester: by.user } };
  const [snapshot, actions] = initialTransition(program.machine, input);
  const at = new Date(around.now).toISOString();
  const record: RunState["record"] = {
    ...{ id, tenant: by.tenant, lineage: [id], parentId: null, graphId, graphVersion, requester: by.user, threadId },
    ...{ status: "running", step: 0, currentNodes: [], outcome: null, error: null, unresolved: false },
    ...{ createdAt: at, updatedAt: at },
  };
  const blank = { context: start.context, activities: {}, failure: null, cancelled: false, unknownCalls: [] };
  const document = { ...blank, lastToken: 0, lastSeq: 0 };
  const run = new WorkingRun(program, around, record, document, checked(snapshot));
  run.trace.push({
    event: "run_started",
    graphId,
    graphVersion,
    user: by.user,
    credential: by.credential,
    input: start.input,
  });
  absorb(run, actions, run.state);
  return conclude(run, document);
}

/**
 * What a command makes of a run. It reads no clock and does no I/O. It returns nothing for a command that has become
 * moot, such as a repeated result, and throws a `CountersignError` to refuse one.
 */
export function step(
  program: Program,
  { record, document }: RunState,
  command: Exclude<Command, Start>,
  around: Surroundings,
): Stepped | undefined {
  const snapshot = restore(program.machine, document.snapshot);
  const run = new WorkingRun(program, around, record, document, snapshot);
  if (command.type !== "cancel" && !(command.type === "wake" && command.token === CONTINUE)) finishYielded(run);
  apply(run, command);
  const untouched = (): boolean =>
    run.trace.length === 0 && run.snapshot === snapshot && run.activities === document.activities;
  // A call that is due is sent by whichever step comes next, which may be this one.
  if (untouched() && !nextDueCall(run, 0)) return undefined;
  return conclude(run, document);
}

function apply(run: WorkingRun, command: Exclude<Command, Start>): void {
  if (command.type === "decide") decide(run, command.requestId, command.by, command.decision);
  else if (command.type === "retry") retry(run, command.by, command);
  else if (command.type === "cancel") cancel(run, command.by);
  else if (command.type === "wake") wake(run, command.effectId, command.token);
  else takeResult(run, command.effectId, command.token, command.result);
}

/** Yielding is only a courtesy to other runs. Within this one, nothing may come between a gate and what follows it. */
function finishYielded(run: WorkingRun): void {
  while (isYielded(run.context) && !isStopped(run)) {
    resumeHeld(run, "yielded");
    deliverReports(run);
  }
}

function conclude(run: WorkingRun, before: Omit<RunDocument, "snapshot">): Stepped {
  deliverReports(run);
  const sent = sendDueCalls(run);
  if (run.failure && !run.cancelled) suspendActivities(run);

  const { activities, failure, cancelled, unknownCalls, lastToken, trace } = run;
  const persisted = persist(run.program.machine, run.snapshot);
  const stopped = cancelled
    ? ({ status: "stopped" } as const)
    : failure && ({ status: "error", error: failure } as const);
  const snapshot = { ...persisted, ...stopped };
  const document: RunDocument = { ...before, snapshot, activities, failure, cancelled, unknownCalls, lastToken };
  const status = statusOf(document);
  const result = status === "completed" ? run.context.result : null;
  if (result) trace.push({ event: "run_completed", ...result });
  else if (status === "failed" && failure !== before.failure)
    trace.push({ event: "run_failed", nodeId: failure?.nodeId, error: failure });
  document.lastSeq += trace.length;

  const leaves =
    status === "completed" || cancelled ? [] : activeNodes(run).filter((node) => node.children.length === 0);
  const record = {
    ...run.record,
    status,
    step: run.record.step + 1,
    currentNodes: leaves
      .filter((node) => node.boundary !== "end" || run.context.active[node.key]?.held)
      .map(({ id }) => id),
    outcome: result?.outcome ?? null,
    error: failure,
    unresolved: unknownCalls.length > 0,
    updatedAt: run.timestamp,
  };
  return { record, document, trace, requests: [...run.requests.values()], sent };
}
