import { CountersignError } from "../../../schemas/errors.ts";
import type { Actor } from "../actor.ts";
import { stopActivity } from "./activities.ts";
import type { WorkingRun } from "./working-run.ts";

export function cancel(run: WorkingRun, by: Actor): void {
  if (run.cancelled || run.context.result) {
    throw new CountersignError(
      "wrong_status",
      `This run has already ${run.cancelled ? "been cancelled" : "reached its end"}.`,
    );
  }
  run.cancelled = true;
  for (const token of Object.keys(run.activities)) stopActivity(run, token, "the run was cancelled");
  run.trace.push({ event: "run_cancelled", user: by.user, credential: by.credential });
}
