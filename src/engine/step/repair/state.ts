import { CountersignError } from "../../../../schemas/errors.ts";
import { canonicalJson, type JsonObject, own } from "../../../../schemas/json.ts";
import type { MachineContext } from "../../../graph/compile/context.ts";
import { attempt } from "../../../nodes/node-error.ts";
import type { WorkingRun } from "../working-run.ts";

export function setContext(run: WorkingRun, change: Partial<MachineContext>): void {
  run.snapshot = { ...run.snapshot, context: { ...run.context, ...change } };
}

/** Puts an operator's values into the state. Returns the fields that they have changed. */
export function overwriteState(run: WorkingRun, values: JsonObject): string[] {
  const before = run.state;
  const state = attempt(() => run.program.plan.state.overwrite(before, values));
  if (!state.ok) throw new CountersignError("invalid_input", `The state is refused: ${state.fault.message}`);
  setContext(run, { state: state.value });
  return Object.keys(values).filter(
    (field) => canonicalJson(own(before, field) ?? null) !== canonicalJson(values[field]),
  );
}

/** Whoever forks or edits a run counts as one of its requesters from then on. */
export function addRequester(run: WorkingRun, user: string): void {
  const { by = [], askAgainFor = [] } = run.repair ?? {};
  if (by.includes(user)) return;
  run.repair = { by: [...by, user], askAgainFor };
  // Children that start later inherit it, and the parent hears of it in this run's report.
  for (const [runId, { status }] of run.all("children").flatMap(([, { live }]) => Object.entries(live))) {
    if (status === "unstarted" || status === "cancelled") continue;
    run.messages.push({ runId, command: { type: "familyEdited", editors: [user] } });
  }
}
