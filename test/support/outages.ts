// For tests whose servers come and go.
import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "../../src/index.ts";

/** Gives a function that asks the servers that are up, in turn, until one gives a definite answer. */
export function persistentAsker(urlsUp: () => string[], signal: AbortSignal) {
  let turn = 0;
  return async (key, question) => {
    for (let doubted = false; ; await sleep(100, undefined, { signal })) {
      const urls = urlsUp();
      if (urls.length === 0) continue;
      try {
        return await question(createClient({ url: urls[turn++ % urls.length], key }));
      } catch (error) {
        if (doubted && error.code === "already_decided") return undefined;
        if (error.code !== "unavailable") throw error;
        doubted = true;
      }
    }
  };
}

/** All pages of a list. */
export async function everything(list) {
  const items = [];
  for (let cursor = undefined as string | undefined; ; ) {
    const page = await list({ limit: 100, cursor });
    items.push(...page.items);
    if (!page.next) return items;
    cursor = page.next;
  }
}
