import { untilCommitted } from "../api/door.ts";
import type { ItemKey } from "../ports/records.ts";
import type { Store } from "../ports/store.ts";
import type { Schedule } from "../ports/triggers.ts";

// A schedule's mark is the time up to which it owes no run: when its definition was first seen, or its latest refused
// moment. Moments that did start a run need no mark, since each has a receipt.

/** The mark of a schedule. One that is new, or has changed, is marked at `now`. */
export function openMark(store: Store, name: string, schedule: Schedule, now: number): Promise<number> {
  const key = keyOf(name, schedule);
  const { digest } = schedule;
  return untilCommitted(async () => {
    const item = await store.getItem(key);
    if (item?.value.digest === digest) return Number(item.value.mark);
    const revised = { ...key, revision: (item?.revision ?? 0) + 1, value: { digest, mark: now } };
    return (await store.commit({ reviseItems: [revised] })) === "committed" ? now : undefined;
  });
}

/** Moves the mark ahead, unless another process has brought a different definition since. */
export async function advanceMark(store: Store, name: string, schedule: Schedule, mark: number): Promise<void> {
  const { digest } = schedule;
  await untilCommitted(async () => {
    const item = await store.getItem(keyOf(name, schedule));
    if (item?.value.digest !== digest || Number(item.value.mark) >= mark) return true;
    const revised = { ...item, revision: item.revision + 1, value: { digest, mark } };
    return (await store.commit({ reviseItems: [revised] })) === "committed" || undefined;
  });
}

function keyOf(name: string, { tenant }: Schedule): ItemKey {
  return { tenant, kind: "schedule", id: name };
}
