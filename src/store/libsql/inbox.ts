import { setImmediate } from "node:timers/promises";
import type { Filing, InboxEntry } from "../../engine/ports/records.ts";
import type { InboxFilter } from "../../engine/ports/store.ts";
import { AFTER_ALL_KEYS, decodeKey, encodeKey, encodeKeys } from "../encoding.ts";
import type { Connection } from "./connection.ts";

/** A search reads this many rows at a time, and lets other work run in between. */
const STRETCH = 4000;

const REMOVE = "DELETE FROM inbox WHERE request_id = ? AND tenant = ?";
const PUT = "INSERT OR FAIL INTO inbox (tenant, request_id, excluded, text, queue, rank) VALUES (?, ?, ?, ?, ?, ?)";
const IN_QUEUE = "FROM inbox INDEXED BY inbox_by_queue WHERE tenant = ?1 AND queue = ?2 AND rank > ?3";
const STRETCH_END = `SELECT rank ${IN_QUEUE} ORDER BY rank LIMIT 1 OFFSET ${STRETCH}`;
/** The longest word is tried by itself first, which spares most rows the subqueries. */
const MATCHES = `SELECT rank, request_id ${IN_QUEUE} AND rank <= ?4 AND instr(text, ?5)
  AND NOT EXISTS (SELECT 1 FROM json_each(?6) WHERE NOT instr(inbox.text, value))
  AND NOT EXISTS (SELECT 1 FROM json_each(excluded) WHERE value IN (SELECT value FROM json_each(?7)))
  ORDER BY rank LIMIT ?8`;

type Read = <T>(query: (db: Connection) => T) => Promise<T>;

export function putFiling(db: Connection, { tenant, requestId, places, except, text }: Filing): void {
  const shared = [encodeKey(tenant), encodeKey(requestId), encodeKeys(except), encodeKey(text)];
  db.run(REMOVE, encodeKey(requestId), encodeKey(tenant));
  for (const { queue, rank } of places) db.run(PUT, ...shared, encodeKey(queue), encodeKey(rank));
}

export async function listInbox(read: Read, tenant: string, filter: InboxFilter): Promise<InboxEntry[]> {
  const { limit, words } = filter;
  const longest = encodeKey(words.reduce((best, word) => (word.length > best.length ? word : best), ""));
  const found = new Map<string, string>();
  for (const { name, readers } of filter.queues) {
    const conditions = [longest, encodeKeys(words), encodeKeys(readers)];
    let wanted = limit;
    for (let after = encodeKey(filter.after ?? ""); ; await setImmediate()) {
      const start = [encodeKey(tenant), encodeKey(name), after];
      const [end = AFTER_ALL_KEYS] = (await read((db) => db.get<[string]>(STRETCH_END, ...start))) ?? [];
      const rows = await read((db) => db.all<[string, string]>(MATCHES, ...start, end, ...conditions, wanted));
      for (const [rank, requestId] of rows) found.set(requestId, rank);
      wanted -= rows.length;
      if (wanted === 0 || end === AFTER_ALL_KEYS) break;
      after = end;
    }
  }
  return [...found]
    .sort(([, a], [, b]) => (a < b ? -1 : 1))
    .slice(0, limit)
    .map(([requestId, rank]) => ({ requestId: decodeKey(requestId), rank: decodeKey(rank) }));
}
