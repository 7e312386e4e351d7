import { CountersignError } from "../../../../schemas/errors.ts";
import type { JsonObject } from "../../../../schemas/json.ts";
import type { Actor } from "../../actor.ts";
import type { Activity, RunDocument } from "../document.ts";
import { takeUp } from "../retry.ts";
import type { WorkingRun } from "../working-run.ts";
import { redoChildren } from "./children.ts";
import { oweSkippedGates } from "./skipped-gates.ts";
import { overwriteState, setContext } from "./state.ts";

/** The document that a fork begins with: the original's at that step, less all that people had decided or calls had done. */
export function forkedDocument({
  snapshot,
  activities,
  context,
  signals,
  approvers,
  lastToken,
}: RunDocument): RunDocument {
  const active = Object.entries(snapshot.context.active).map(([key, { grants: _spent, ...visit }]) => [key, visit]);
  const fresh = Object.entries(activities).flatMap(([token, activity]) =>
    afresh(activity).map((begun) => [token, begun]),
  );
  return {
    snapshot: { ...snapshot, context: { ...snapshot.context, active: Object.fromEntries(active), grants: {} } },
    activities: Object.fromEntries(fresh),
    // The approvers of earlier gates are kept only so that later gates can bar them.
    ...{ context, signals, approvers, lastToken, version: 0 },
    ...{ failure: null, cancelled: false, unknownCalls: [], lastSeq: 0 },
  };
}

/** Begins the work that the original was waiting for at that step, from the fork's own state. */
export function beginFork(run: WorkingRun, by: Actor, original: RunDocument, changes: JsonObject): void {
  if (original.cancelled)
    throw new CountersignError("invalid_request", "That step cancelled the run. Fork from an earlier one.");
  setContext(run, { run: { ...run.context.run, id: run.record.id } });
  const before = run.state;
  const fields = overwriteState(run, changes);
  if (fields.length > 0) {
    oweSkippedGates(run, fields);
    redoChildren(run, before);
  }
  takeUp(run, by);
}

function afresh(activity: Activity): Activity[] {
  const { nodeId, answers } = activity;
  if (activity.kind === "timer" || activity.kind === "turn") return [activity];
  if (activity.kind === "request" && activity.forCall) return [];
  if (activity.kind !== "children" || activity.results.length === 0) return [{ kind: "stalled", nodeId, answers }];
  // Children that had finished keep their results. The others belong to the original, so the fork starts its own.
  const again = [...activity.again, ...Object.values(activity.live).map(({ index }) => index)];
  return [{ ...activity, again, live: {}, fault: undefined }];
}
