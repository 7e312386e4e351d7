import { api } from "../state/api.ts";

const MAX_PAGES = 10;

/** The ids of the published graphs, for a picker. */
export async function graphIds(): Promise<string[]> {
  const ids: string[] = [];
  let cursor: string | undefined;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const { items, next } = await api.graphs.list({ limit: 1000, cursor });
    ids.push(...items.map(({ id }) => id));
    if (next === null) break;
    cursor = next;
  }
  return ids;
}
