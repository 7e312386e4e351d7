import { setImmediate } from "node:timers/promises";
import type { Slice } from "../ports/store.ts";

const ITEMS_PER_READ = 200;

/** Every item of a list, a page at a time, letting other work run in between. */
export async function* scan<Item, Key>(
  read: (slice: Slice<Key>) => Promise<Item[]>,
  keyOf: (item: Item) => Key,
  from?: Key,
): AsyncGenerator<Item> {
  for (let after = from; ; await setImmediate()) {
    const items = await read({ limit: ITEMS_PER_READ, after });
    yield* items;
    const last = items[ITEMS_PER_READ - 1];
    if (last === undefined) return;
    after = keyOf(last);
  }
}
