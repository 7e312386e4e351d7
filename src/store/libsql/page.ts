import type { Connection, Parameter } from "./connection.ts";

const MAX_WINDOW = 1000;

/** A stretch of one index: a query for ids in the page's order, whose last two parameters are a cursor and a limit. */
export type Range = [sql: string, ...parameters: Parameter[]];

export interface PagePlan<T> {
  /** For each filter that has an index, ranges that together hold every id that passes it. The narrowest goes first. */
  sources: Range[][];
  descending: boolean;
  cursor: string;
  limit: number;
  /** Of these ids, given as JSON in the page's order, the first `limit` records that pass every filter. */
  load(ids: string, limit: number): T[];
}

/**
 * Reads a page without scanning. The sources take turns to offer their next ids, and each turn moves the cursor for all
 * of them, so the work follows whichever filter is rarest at that point. SQLite would choose one index and keep to it.
 */
export function readPage<T>(db: Connection, plan: PagePlan<T>): T[] {
  const page: T[] = [];
  let { cursor, limit: window } = plan;
  for (let turn = 0; page.length < plan.limit; turn++) {
    const ranges = plan.sources[turn % plan.sources.length] ?? [];
    const offered = ranges.flatMap(([sql, ...parameters]) =>
      db.all<[string]>(sql, ...parameters, cursor, window).flat(),
    );
    const sorted = [...new Set(offered)].sort();
    const ids = (plan.descending ? sorted.reverse() : sorted).slice(0, window);
    if (ids.length > 0) page.push(...plan.load(JSON.stringify(ids), plan.limit - page.length));
    if (ids.length < window) break;
    cursor = ids.at(-1) ?? cursor;
    window = Math.min(2 * window, MAX_WINDOW);
  }
  return page;
}
