import type { Message } from "../step/command.ts";
import { isStopped, overdue } from "../step/document.ts";
import { effectId } from "../step/effects.ts";
import type { Batch } from "./batch.ts";

/** Wakes the ancestors of a run whose deadlines have passed unnoticed, the earliest first. One of them may stop the run. */
export async function overdueAncestors(batch: Batch, runId: string, now: number): Promise<Message[]> {
  const wakes: (Message & { dueAt: number })[] = [];
  for (const id of (await batch.load(runId)).record.lineage.slice(0, -1)) {
    const { document } = await batch.load(id);
    const [earliest] = isStopped(document) ? [] : overdue(document, now);
    if (!earliest) continue;
    const [token, activity] = earliest;
    const command = { type: "wake", effectId: effectId(id, token, activity), token } as const;
    wakes.push({ runId: id, command, dueAt: activity.dueAt });
  }
  return wakes.sort((a, b) => a.dueAt - b.dueAt);
}
