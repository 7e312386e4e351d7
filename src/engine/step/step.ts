import { initialTransition } from "xstate";
import { CountersignError } from "../../../schemas/errors.ts";
import type { MachineInput } from "../../graph/compile/context.ts";
import type { RunRecord } from "../ports/records.ts";
import { claim, flag, lapse, reassign, release } from "./assignment.ts";
import { checkBreakpoints, continueRun } from "./breakpoints.ts";
import { cancel, suspend } from "./cancel.ts";
import { childIsDue, receiveReport } from "./children.ts";
import type { Command, Start } from "./command.ts";
import { conclude, type Stepped } from "./conclude.ts";
import { decide } from "./decide.ts";
import { isStopped, isYielded, type RunState } from "./document.ts";
import { absorb, deliverReports, resumeHeld } from "./drive.ts";
import { CONTINUE } from "./effects.ts";
import { takeResult } from "./results.ts";
import { followParent, retry } from "./retry.ts";
import { nextDueCall } from "./send-calls.ts";
import { checked, restore } from "./snapshot.ts";
import { receiveSignal } from "./waits.ts";
import { fireTimers, wake } from "./wake.ts";
import { type Program, type Surroundings, WorkingRun } from "./working-run.ts";

/** The first step of a run. Refuses an input that does not fit the graph. */
export function firstStep(program: Program, id: string, start: Start, around: Surroundings): Stepped {
  const { by, graphId, graphVersion, threadId, key, breakpoints, parent } = start;
  const model = program.plan.state;
  const { state, problems } = start.carried
    ? model.carryOn(start.carried, start.input, () => around.newId("msg"))
    : model.start(start.input);
  if (problems.length > 0) throw new CountersignError("invalid_input", problems.slice(0, 20).join(" "));
  if (breakpoints) checkBreakpoints(program.plan, breakpoints);
  const input: MachineInput = {
    state,
    run: { id, requester: by.user, requesterManager: start.requesterManager },
    breakpoints,
  };
  const [snapshot, actions] = initialTransition(program.machine, input);
  const at = new Date(around.now).toISOString();
  const record: RunRecord = {
    id,
    tenant: by.tenant,
    lineage: [...(parent?.lineage ?? []), id],
    parentId: parent?.lineage.at(-1) ?? null,
    parentNodeId: parent?.nodeId ?? null,
    graphId,
    graphVersion,
    requester: by.user,
    threadId,
    key: key ?? null,
    status: "running",
    step: 0,
    currentNodes: [],
    breakpoints: [],
    outcome: null,
    error: null,
    unresolved: false,
    createdAt: at,
    updatedAt: at,
  };
  const blank = {
    context: start.context,
    activities: {},
    failure: null,
    cancelled: false,
    unknownCalls: [],
    signals: [],
    approvers: {},
  };
  const document = { ...blank, lastToken: 0, lastSeq: 0 };
  const run = new WorkingRun(program, around, record, document, checked(snapshot));
  run.trace.push({
    event: "run_started",
    graphId,
    graphVersion,
    user: by.user,
    credential: by.credential,
    input: start.input,
    key,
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
  const parts = ["activities", "failure", "unknownCalls"] as const;
  const changed =
    run.trace.length > 0 || run.snapshot !== snapshot || parts.some((part) => run[part] !== document[part]);
  // A call or a child that is due is started by whichever step comes next, which may be this one.
  return changed || nextDueCall(run, 0) || childIsDue(run) ? conclude(run, document) : undefined;
}

function apply(run: WorkingRun, command: Exclude<Command, Start>): void {
  if (command.type === "decide") decide(run, command.requestId, command.by, command.decision);
  else if (command.type === "claim") claim(run, command.requestId, command.by);
  else if (command.type === "release") release(run, command.requestId, command.by);
  else if (command.type === "reassign") reassign(run, command.requestId, command.by, command.to, command.known);
  else if (command.type === "lapse") lapse(run, command.requestId, command.user, command.roles);
  else if (command.type === "flag") flag(run, command.requestId, command.reason);
  else if (command.type === "result") takeResult(run, command.effectId, command.token, command.result);
  else if (command.type === "wake") wake(run, command.effectId, command.token);
  else if (command.type === "report") receiveReport(run, command);
  else if (command.type === "retry") retry(run, command.by, command);
  else if (command.type === "parentRetried") followParent(run, command);
  else if (command.type === "cancel") cancel(run, command.by);
  else if (command.type === "suspend") suspend(run);
  else if (command.type === "continue") continueRun(run, command.by, command.nodeId);
  else {
    // A signal that comes after a timeout has lost, even if no worker has noticed the timeout yet.
    fireTimers(run);
    receiveSignal(run, command.by, command.name, command.payload);
  }
}

/** Yielding is only a courtesy to other runs. Within this one, nothing may come between a gate and what follows it. */
function finishYielded(run: WorkingRun): void {
  while (isYielded(run.context) && !isStopped(run)) {
    resumeHeld(run, "yielded");
    deliverReports(run);
  }
}
