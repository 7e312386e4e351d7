import type { EffectRecord } from "../ports/records.ts";
import { nextAlarm } from "./chasing.ts";
import { type Activity, canStartChild, isStopped, isYielded, type RunState } from "./document.ts";

/** The token of the effect that carries on a run which has yielded. */
export const CONTINUE = "continue";

/**
 * The effects that a run is owed. They follow from its document, so the outbox can never disagree with it: a commit
 * adds and removes the difference. An effect's id changes with each attempt, which is how late results are told apart.
 */
export function effectsOf({ record, document }: RunState): Map<string, EffectRecord> {
  const effects = new Map<string, EffectRecord>();
  if (isStopped(document)) return effects;
  const now = Date.parse(record.updatedAt);
  const add = (id: string, token: string, dueAt: number): void => {
    const { tenant, id: runId, lineage } = record;
    effects.set(id, { id, queue: "runs", tenant, runId, rootId: lineage[0] ?? runId, payload: { token }, dueAt });
  };
  for (const [token, activity] of Object.entries(document.activities)) {
    const dueAt = activity.kind === "children" && canStartChild(activity) ? now : dueAtOf(activity);
    if (dueAt !== undefined) add(effectId(record.id, token, activity), token, dueAt);
  }
  const { context } = document.snapshot;
  if (isYielded(context)) add(`${record.id}/${CONTINUE}/${context.visits}`, CONTINUE, now);
  return effects;
}

export function effectId(runId: string, token: string, activity: Activity): string {
  if (activity.kind === "request") return `${runId}/${token}/${nextAlarm(activity)}`;
  if (activity.kind === "children") return `${runId}/${token}/${activity.next}/${activity.again.length}`;
  return `${runId}/${token}${activity.kind === "call" ? `/${activity.sends}/${activity.phase}` : ""}`;
}

export function dueAtOf(activity: Activity): number | undefined {
  if (activity.kind === "timer" || activity.kind === "wait") return activity.dueAt;
  if (activity.kind === "call")
    return activity.phase === "queued" || activity.phase === "sent" ? activity.dueAt : undefined;
  return activity.kind === "request" ? nextAlarm(activity) : undefined;
}
