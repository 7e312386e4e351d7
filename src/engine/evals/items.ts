import type { Door } from "../api/door.ts";
import { scan } from "../audit/scan.ts";
import type { Item } from "../ports/records.ts";

const REMOVED_PER_COMMIT = 500;

/** An id whose numbers sort as numbers. With `""` as the last part, it is the prefix of those below it. */
export function itemId(...parts: (string | number)[]): string {
  return parts.map((part) => (typeof part === "number" ? String(part).padStart(9, "0") : part)).join(" ");
}

export async function allItems({ store, actor }: Door, kind: string, prefix: string): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of scan(
    (slice) => store.listItems(actor.tenant, kind, { ...slice, prefix }),
    ({ id }: Item) => id,
  ))
    items.push(item);
  return items;
}

export async function removeItems({ store, actor }: Door, kind: string, prefix: string): Promise<void> {
  for (;;) {
    const items = await store.listItems(actor.tenant, kind, { prefix, limit: REMOVED_PER_COMMIT });
    if (items.length === 0) return;
    await store.commit({ removeItems: items });
  }
}
