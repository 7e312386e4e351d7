import type { Item, ItemKey } from "../../engine/ports/records.ts";
import type { Slice } from "../../engine/ports/store.ts";
import { AFTER_ALL_KEYS, encodeKey } from "../encoding.ts";
import type { Connection } from "./connection.ts";

const KEY = "tenant = ?1 AND kind = ?2 AND id = ?3";
const INSERT = "INSERT INTO items (tenant, kind, id, revision, record) VALUES (?1, ?2, ?3, ?4, ?5)";
const LIST = `SELECT record FROM items
  WHERE tenant = ? AND kind = ? AND id >= ? AND id < ? AND id <> ? ORDER BY id LIMIT ?`;

function keyOf({ tenant, kind, id }: ItemKey): string[] {
  return [tenant, kind, id].map(encodeKey);
}

export function putItem(db: Connection, item: Item): void {
  db.run(
    `${INSERT} ON CONFLICT DO UPDATE SET revision = ?4, record = ?5`,
    ...keyOf(item),
    item.revision,
    JSON.stringify(item),
  );
}

/** False, having written nothing, if the stored revision is not the one before. */
export function reviseItem(db: Connection, item: Item): boolean {
  const sql =
    item.revision === 1
      ? `${INSERT} ON CONFLICT DO NOTHING`
      : `UPDATE items SET revision = ?4, record = ?5 WHERE ${KEY} AND revision = ?4 - 1`;
  return db.run(sql, ...keyOf(item), item.revision, JSON.stringify(item)) === 1;
}

export function removeItem(db: Connection, key: ItemKey): void {
  db.run(`DELETE FROM items WHERE ${KEY}`, ...keyOf(key));
}

export function getItem(db: Connection, key: ItemKey): Item | undefined {
  return db.record(`SELECT record FROM items WHERE ${KEY}`, ...keyOf(key));
}

export function listItems(db: Connection, tenant: string, kind: string, filter: Slice & { prefix?: string }): Item[] {
  const prefix = encodeKey(filter.prefix ?? "");
  const after = filter.after === undefined ? undefined : encodeKey(filter.after);
  const from = after !== undefined && after > prefix ? after : prefix;
  const range = [from, prefix + AFTER_ALL_KEYS, after ?? AFTER_ALL_KEYS];
  return db.records(LIST, encodeKey(tenant), encodeKey(kind), ...range, filter.limit);
}
