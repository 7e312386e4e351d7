import { CountersignError } from "../../../schemas/errors.ts";
import type { Actor } from "../actor.ts";
import { stopActivity } from "./activities.ts";
import type { WorkingRun } from "./working-run.ts";

/** Without `by`, the run's parent has stopped wanting it, and a run that has ended meanwhile is left as it is. */
export function cancel(run: WorkingRun, by: Actor | undefined): void {
  if (run.cancelled || run.context.result) {
    if (!by) return;
    const ended = run.cancelled ? "been cancelled" : "reached its end";
    throw new CountersignError("wrong_status", `This run has already ${ended}.`);
  }
  if (!by && run.failure && run.failure.code !== "parent_failed") {
    // It keeps its own failure, but its children will not be resumed now either.
    for (const [token] of run.all("children")) stopActivity(run, token, "its parent was cancelled");
    return;
  }
  run.cancelled = true;
  for (const token of Object.keys(run.activities)) stopActivity(run, token, "the run was cancelled");
  run.trace.push({
    event: "run_cancelled",
    user: by?.user,
    credential: by?.credential ?? `run:${run.record.parentId}`,
  });
}

/** The run's parent has failed. The run fails with it, so that retrying the parent takes it up where it stands. */
export function suspend(run: WorkingRun): void {
  if (run.cancelled || run.context.result) return;
  const message = `Its parent ${run.record.parentId} has failed. Retrying that resumes this run.`;
  run.fail({ code: "parent_failed", message, nodeId: run.record.currentNodes[0] ?? "" });
}
