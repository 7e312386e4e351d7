import { chase } from "./chasing.ts";
import { isStopped, overdue, type Timer } from "./document.ts";
import { deliverReports, resumeHeld, send } from "./drive.ts";
import { CONTINUE, dueAtOf, effectId } from "./effects.ts";
import { closeRequest } from "./requests.ts";
import { INTERRUPTED, receiveResult } from "./results.ts";
import type { WorkingRun } from "./working-run.ts";

/** An effect has fallen due. One that the run is no longer owed does nothing. */
export function wake(run: WorkingRun, id: string, token: string): void {
  if (isStopped(run)) return;
  if (token === CONTINUE) {
    resumeHeld(run, "yielded");
    return;
  }
  const activity = run.activity(token);
  if (!activity || effectId(run.record.id, token, activity) !== id) return;
  if (activity.kind !== "children" && (dueAtOf(activity) ?? Infinity) > run.around.now) return;
  if (activity.kind === "request") chase(run, token, activity);
  else if (activity.kind === "call" && activity.phase === "sent") receiveResult(run, token, activity, INTERRUPTED);
  // Also for a call or a child that is due, since overdue timers hold those back.
  else fireTimers(run);
}

/** After downtime several may be overdue. They fire in the order in which they would have. */
export function fireTimers(run: WorkingRun): void {
  for (const [token, activity] of overdue(run, run.around.now)) {
    if (!run.activity(token) || run.failure) continue;
    if (activity.kind === "wait") run.reports.push({ token, output: {} });
    else reachDeadline(run, token, activity);
    deliverReports(run);
  }
}

function reachDeadline(run: WorkingRun, token: string, { nodeId, event }: Timer): void {
  run.remove(token);
  for (const [requestToken, open] of run.all("request")) {
    if (open.nodeId === nodeId) closeRequest(run, requestToken, open, "expired");
  }
  send(run, { type: event });
}
