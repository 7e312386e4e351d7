import type { Checkpoint, Receipt, RunRecord } from "../../engine/ports/records.ts";
import { encodeKey, verbatim } from "../encoding.ts";
import type { Connection } from "./connection.ts";

const INSERT = `INSERT OR FAIL INTO runs (id, tenant, step, status, graph_id, requester, parent_id, unresolved, key, record)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`;
const UPDATE = `UPDATE OR FAIL runs
  SET step = ?3, status = ?4, graph_id = ?5, requester = ?6, parent_id = ?7, unresolved = ?8, key = ?9, record = ?10
  WHERE id = ?1 AND tenant = ?2 AND step = ?11`;
const PUT_CHECKPOINT = `INSERT INTO checkpoints (run_id, step, body) VALUES (?, ?, ?)
  ON CONFLICT DO UPDATE SET step = excluded.step, body = excluded.body`;
const GET_CHECKPOINT = `SELECT checkpoints.step, body FROM checkpoints JOIN runs ON runs.id = run_id
  WHERE tenant = ? AND run_id = ?`;
const INSERT_RECEIPT = "INSERT INTO receipts (tenant, key, record) VALUES (?, ?, ?) ON CONFLICT DO NOTHING";

/** False, having written nothing, if the stored run is not at `expectedStep`. */
export function writeRun(db: Connection, run: RunRecord, expectedStep: number): boolean {
  const row = [
    encodeKey(run.id),
    encodeKey(run.tenant),
    run.step,
    run.status,
    encodeKey(run.graphId),
    encodeKey(run.requester),
    run.parentId === null ? null : encodeKey(run.parentId),
    run.unresolved ? 1 : 0,
    run.key ? encodeKey(run.key) : null,
    JSON.stringify(run),
  ];
  return (expectedStep === 0 ? db.run(INSERT, ...row) : db.run(UPDATE, ...row, expectedStep)) === 1;
}

export function getRun(db: Connection, tenant: string, id: string): RunRecord | undefined {
  return db.record("SELECT record FROM runs WHERE tenant = ? AND id = ?", encodeKey(tenant), encodeKey(id));
}

export function putCheckpoint(db: Connection, { runId, step, body }: Checkpoint): void {
  db.run(PUT_CHECKPOINT, encodeKey(runId), step, verbatim(body));
}

export function getCheckpoint(db: Connection, tenant: string, runId: string): Checkpoint | undefined {
  const row = db.get<[number, string]>(GET_CHECKPOINT, encodeKey(tenant), encodeKey(runId));
  return row && { runId, step: row[0], body: row[1] };
}

export function insertReceipt(db: Connection, receipt: Receipt): boolean {
  return db.run(INSERT_RECEIPT, encodeKey(receipt.tenant), encodeKey(receipt.key), JSON.stringify(receipt)) === 1;
}

export function getReceipt(db: Connection, tenant: string, key: string): Receipt | undefined {
  return db.record("SELECT record FROM receipts WHERE tenant = ? AND key = ?", encodeKey(tenant), encodeKey(key));
}
