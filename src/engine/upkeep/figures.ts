import type { Core } from "../core.ts";
import type { Census, Queue } from "../ports/records.ts";

/** What is open in the whole database. */
export interface Figures extends Omit<Census, "oldestPendingAt"> {
  /** 0 if no request is pending. */
  oldestPendingAgeMs: number;
  /** How long the earliest due effect has waited for a worker. */
  queueLagMs: Record<Queue, number>;
}

export async function readFigures({ store, clock }: Core): Promise<Figures> {
  const now = clock.now();
  const since = (time = now): number => Math.max(0, now - time);
  const lag = async (queue: Queue): Promise<number> => since(await store.nextDueAt(queue));
  const { oldestPendingAt, ...census } = await store.census(now);
  return {
    ...census,
    oldestPendingAgeMs: oldestPendingAt === undefined ? 0 : since(Date.parse(oldestPendingAt)),
    queueLagMs: { runs: await lag("runs"), notices: await lag("notices"), people: await lag("people") },
  };
}
