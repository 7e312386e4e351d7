import type { HistoryEntry, SealedEntry, Sealer } from "../../engine/ports/records.ts";
import type { Slice } from "../../engine/ports/store.ts";
import { decodeKey, encodeKey, verbatim } from "../encoding.ts";
import type { Connection } from "./connection.ts";

type StepRow = [step: number, lastSeq: number, body: string];

const HEAD = "SELECT position, seal FROM history ORDER BY position DESC LIMIT 1";
const APPEND =
  "INSERT OR FAIL INTO history (position, tenant, run_id, step, last_seq, seal, body) VALUES (?, ?, ?, ?, ?, ?, ?)";
const STEPS = `SELECT step, last_seq, body FROM history
  WHERE tenant = ? AND run_id = ? AND step > ? ORDER BY step LIMIT ?`;
/** `last_seq` never falls as `step` rises, so a follower's place is found from the end, and needs no index of its own. */
const STEPS_AFTER_SEQ = `SELECT step, last_seq, body FROM history
  WHERE tenant = ?1 AND run_id = ?2 AND last_seq > ?3
    AND step > coalesce((SELECT step FROM history WHERE run_id = ?2 AND last_seq <= ?3 ORDER BY step DESC LIMIT 1), -1)
  ORDER BY step LIMIT ?4`;
const SCAN = `SELECT position, seal, tenant, run_id, step, last_seq, body FROM history
  WHERE position > ? ORDER BY position LIMIT ?`;

/** Appends within one transaction. The head is read under its lock, so the chain stays whole across processes. */
export class HistoryAppender {
  readonly #db: Connection;
  readonly #seal: Sealer;
  #head: [position: number, seal: string] | undefined;

  constructor(db: Connection, seal: Sealer) {
    this.#db = db;
    this.#seal = seal;
  }

  append(entry: HistoryEntry): void {
    const [last, lastSeal] = this.#head ?? this.#db.get<[number, string]>(HEAD) ?? [0, ""];
    const seal = verbatim(this.#seal(lastSeal, last + 1, entry));
    const { tenant, runId, step, lastSeq, body } = entry;
    const run = runId === null ? null : encodeKey(runId);
    this.#db.run(APPEND, last + 1, encodeKey(tenant), run, step, lastSeq, seal, verbatim(body));
    this.#head = [last + 1, seal];
  }
}

export function listSteps(db: Connection, tenant: string, runId: string, slice: Slice<number>): HistoryEntry[] {
  return readSteps(db, STEPS, tenant, runId, slice);
}

export function listStepsAfterSeq(db: Connection, tenant: string, runId: string, slice: Slice<number>): HistoryEntry[] {
  return readSteps(db, STEPS_AFTER_SEQ, tenant, runId, slice);
}

function readSteps(db: Connection, sql: string, tenant: string, runId: string, slice: Slice<number>): HistoryEntry[] {
  const rows = db.all<StepRow>(sql, encodeKey(tenant), encodeKey(runId), slice.after ?? -1, slice.limit);
  return rows.map(([step, lastSeq, body]) => ({ tenant, runId, step, lastSeq, body }));
}

export function scanHistory(db: Connection, { after = 0, limit }: Slice<number>): SealedEntry[] {
  const rows = db.all<[number, string, string, string | null, ...StepRow]>(SCAN, after, limit);
  return rows.map(([position, seal, tenant, runId, step, lastSeq, body]) => ({
    tenant: decodeKey(tenant),
    runId: runId === null ? null : decodeKey(runId),
    step,
    lastSeq,
    body,
    position,
    seal,
  }));
}

export function lastSeal(db: Connection): string | undefined {
  return db.get<[number, string]>(HEAD)?.[1];
}
