import type { Diagnostic } from "../../../schemas/diagnostic.ts";
import type { ActivePosition } from "../../graph/proof/from-position.ts";
import { claim, flag, lapse, reassign, release } from "./assignment.ts";
import { continueRun } from "./breakpoints.ts";
import { cancel, suspend } from "./cancel.ts";
import { childIsDue, receiveReport } from "./children.ts";
import { type Command, type Migrate, type Start, yieldsToDeadlines } from "./command.ts";
import { conclude, type Stepped } from "./conclude.ts";
import { decide } from "./decide.ts";
import { isStopped, isYielded, type RunState } from "./document.ts";
import { deliverReports, resumeHeld } from "./drive.ts";
import { CONTINUE } from "./effects.ts";
import { pendingRequest } from "./eligibility.ts";
import { correct, noteEditors } from "./repair/correct.ts";
import { migrate, positionOf, relocate } from "./repair/migrate.ts";
import { takeResult } from "./results.ts";
import { followParent, retry } from "./retry.ts";
import { nextDueCall } from "./send-calls.ts";
import { restore } from "./snapshot.ts";
import { receiveSignal } from "./waits.ts";
import { fireTimers, wake } from "./wake.ts";
import { type Program, type Surroundings, WorkingRun } from "./working-run.ts";

/**
 * What a command makes of a run. It reads no clock and does no I/O. It returns nothing for a command that has become
 * moot, such as a repeated result, and throws a `CountersignError` to refuse one.
 */
export function step(
  program: Program,
  { record, document }: RunState,
  command: Exclude<Command, Start | Migrate>,
  around: Surroundings,
): Stepped | undefined {
  const snapshot = restore(program.machine, document.snapshot);
  const run = new WorkingRun(program, around, record, document, snapshot);
  if (command.type !== "cancel" && !(command.type === "wake" && command.token === CONTINUE)) finishYielded(run);
  // Asked before the timers fire, so that a late decision is told that it is late.
  if (command.type === "decide") pendingRequest(run, command.requestId);
  if (yieldsToDeadlines(command) && !isStopped(run)) fireTimers(run);
  apply(run, command);
  const parts = ["activities", "failure", "unknownCalls", "repair", "hasActed"] as const;
  const changed =
    run.trace.length > 0 || run.snapshot !== snapshot || parts.some((part) => run[part] !== document[part]);
  // A call or a child that is due is started by whichever step comes next, which may be this one.
  return changed || nextDueCall(run, 0) || childIsDue(run) ? conclude(run, document) : undefined;
}

/** Where a migration would put a run. */
export function migrationTarget(
  from: Program,
  to: Program,
  { record, document }: RunState,
  command: Migrate,
  around: Surroundings,
): ActivePosition {
  const old = new WorkingRun(from, around, record, document, restore(from.machine, document.snapshot));
  return positionOf(relocate(old, document, to, command));
}

/** The one step that involves two versions. `bypasses` are what the proof finds from the `migrationTarget`. */
export function migrationStep(
  from: Program,
  to: Program,
  { record, document }: RunState,
  command: Migrate,
  around: Surroundings,
  bypasses: Diagnostic[],
): Stepped {
  const old = new WorkingRun(from, around, record, document, restore(from.machine, document.snapshot));
  return conclude(migrate(old, document, to, command, bypasses), document);
}

function apply(run: WorkingRun, command: Exclude<Command, Start | Migrate>): void {
  if (command.type === "decide") decide(run, command.requestId, command.by, command.decision);
  else if (command.type === "claim") claim(run, command.requestId, command.by);
  else if (command.type === "release") release(run, command.requestId, command.by);
  else if (command.type === "reassign") reassign(run, command.requestId, command.by, command.to, command.known);
  else if (command.type === "lapse") lapse(run, command);
  else if (command.type === "flag") flag(run, command.requestId, command.reason);
  else if (command.type === "result") takeResult(run, command.effectId, command.token, command.result);
  else if (command.type === "wake") wake(run, command.effectId, command.token);
  else if (command.type === "report") receiveReport(run, command);
  else if (command.type === "retry") retry(run, command.by, command);
  else if (command.type === "parentRetried") followParent(run, command);
  else if (command.type === "correct") correct(run, command.by, command);
  else if (command.type === "familyEdited") noteEditors(run, command.editors);
  else if (command.type === "cancel") cancel(run, command.by);
  else if (command.type === "suspend") suspend(run);
  else if (command.type === "continue") continueRun(run, command.by, command.nodeId);
  else receiveSignal(run, command.by, command.name, command.payload);
}

/** Yielding is only a courtesy to other runs. Within this one, nothing may come between a gate and what follows it. */
function finishYielded(run: WorkingRun): void {
  while (isYielded(run.context) && !isStopped(run)) {
    resumeHeld(run, "yielded");
    deliverReports(run);
  }
}
