import type { EffectRecord, Queue } from "../../engine/ports/records.ts";
import { decodeKey, encodeKey, encodeKeys } from "../encoding.ts";
import type { Connection } from "./connection.ts";

const PUT = `INSERT OR FAIL INTO effects (id, due_at, record, queue) VALUES (?1, ?2, ?3, ?4)
  ON CONFLICT DO UPDATE SET due_at = ?2, record = ?3, queue = ?4`;
const DUE = "SELECT record FROM effects WHERE queue = ? AND due_at <= ? ORDER BY due_at LIMIT ?";
const MOVE = "UPDATE effects SET due_at = ? WHERE id IN (SELECT value FROM json_each(?))";
const FIND = "SELECT effects.id FROM json_each(?) AS asked CROSS JOIN effects ON effects.id = asked.value";

export function putEffect(db: Connection, { dueAt, ...record }: EffectRecord): void {
  db.run(PUT, encodeKey(record.id), dueAt, JSON.stringify(record), record.queue);
}

export function removeEffect(db: Connection, id: string): void {
  db.run("DELETE FROM effects WHERE id = ?", encodeKey(id));
}

/** Only inside a write transaction, whose lock keeps two callers from taking the same ones. */
export function leaseEffects(db: Connection, queue: Queue, now: number, until: number, limit: number): EffectRecord[] {
  const due = db.records<Omit<EffectRecord, "dueAt">>(DUE, queue, now, limit);
  const ids = due.map(({ id }) => id);
  if (ids.length > 0) renewEffects(db, ids, until);
  return due.map((effect) => ({ ...effect, dueAt: until }));
}

export function renewEffects(db: Connection, ids: string[], until: number): void {
  db.run(MOVE, until, encodeKeys(ids));
}

export function findEffects(db: Connection, ids: string[]): string[] {
  return db.all<[string]>(FIND, encodeKeys(ids)).map(([id]) => decodeKey(id));
}

export function nextDueAt(db: Connection, queue: Queue): number | undefined {
  return db.get<[number]>("SELECT due_at FROM effects WHERE queue = ? ORDER BY due_at LIMIT 1", queue)?.[0];
}
