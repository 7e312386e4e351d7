import { CountersignError } from "../../schemas/errors.ts";
import type { EffectRecord } from "../engine/ports/records.ts";
import type { Connection, Parameter } from "./libsql/connection.ts";
import { retryWhileBusy } from "./libsql/failure.ts";
import { handOver, isHandedOver, takeBack } from "./libsql/handover.ts";
import { migrate as migrateLibsql } from "./libsql/migrate.ts";
import { openExisting } from "./libsql/snapshot.ts";
import { putRows, TABLES } from "./postgres/bulk.ts";
import { Database, type Query, type Row, WRITE_LOCK } from "./postgres/database.ts";
import { writeEffects } from "./postgres/jobs.ts";
import { migrate as migratePostgres } from "./postgres/migrate.ts";

const ROWS_PER_READ = 200;
const LOCK_WAIT_MS = 10_000;
const TABLE_NAMES = `SELECT name FROM sqlite_schema
  WHERE type = 'table' AND name <> 'countersign_migrations' AND name NOT LIKE 'sqlite_%' ORDER BY name`;
const HAS_ROWS = Object.values(TABLES)
  .map(({ name }) => `(SELECT 1 FROM ${name} LIMIT 1)`)
  .join(" UNION ALL ");

export interface Progress {
  table: string;
  copied: number;
  total: number;
}

export interface Copied {
  rows: number;
  /** `POSITION:SEAL` of the file's last history entry. */
  head: string | undefined;
}

/** Copies every row of a file to an empty PostgreSQL database in one transaction, and takes the file out of use. */
export async function copyToPostgres(
  path: string,
  url: string,
  onProgress: (progress: Progress) => void,
): Promise<Copied> {
  const source = await openExisting(path);
  let target: Database | undefined;
  try {
    await retryWhileBusy(LOCK_WAIT_MS, () => migrateLibsql(source, path));
    await migratePostgres(url);
    target = new Database(url, { max: 1, query_timeout: 0 });
    const first = `SET LOCAL idle_in_transaction_session_timeout = 0; ${WRITE_LOCK}`;
    return await target.transaction(async (query) => {
      const wasInUse = !isHandedOver(source);
      if ((await query(HAS_ROWS)).length > 0) {
        const fix = wasInUse
          ? "Copy into a new one."
          : "This file has been copied before: use that copy, since a second one would pay its approvals again.";
        throw new CountersignError("invalid_request", `The PostgreSQL database is not empty. ${fix}`);
      }
      await retryWhileBusy(LOCK_WAIT_MS, () => handOver(source));
      try {
        return await copyTables(source, query, onProgress);
      } catch (error) {
        if (wasInUse) await retryWhileBusy(LOCK_WAIT_MS, () => takeBack(source));
        throw error;
      }
    }, first);
  } finally {
    source.close();
    await target?.close();
  }
}

async function copyTables(source: Connection, query: Query, onProgress: (progress: Progress) => void): Promise<Copied> {
  source.exec("BEGIN");
  try {
    const names = source.all<[string]>(TABLE_NAMES).flat();
    const total = names.reduce(
      (sum, name) => sum + (source.get<[number]>(`SELECT count(*) FROM ${name}`)?.[0] ?? 0),
      0,
    );
    let copied = 0;
    for (const name of names) {
      const { columns, write } = writerOf(name, query);
      for (const rows of pagesOf(source, name, columns)) {
        await write(rows);
        copied += rows.length;
        onProgress({ table: name, copied, total });
      }
    }
    await query(`ANALYZE ${Object.values(TABLES).map(({ name }) => name)}`);
    return {
      rows: copied,
      head: source.get("SELECT position, seal FROM history ORDER BY position DESC LIMIT 1")?.join(":"),
    };
  } finally {
    source.rollBack();
  }
}

function writerOf(name: string, query: Query): { columns: string[]; write(rows: Row[]): Promise<void> } {
  if (name === "effects") {
    const effectOf = ({ record, due_at }: Row): EffectRecord => ({ ...JSON.parse(String(record)), dueAt: due_at });
    return {
      columns: ["record", "due_at"],
      write: (rows) => writeEffects(query, [{ putEffects: rows.map(effectOf) }]),
    };
  }
  const table = Object.values(TABLES).find((each) => each.name === name);
  if (!table)
    throw new CountersignError("invalid_request", `The table ${name} is not Countersign's, and cannot be copied.`);
  return { columns: [...table.types.keys()], write: (rows) => putRows(query, new Map([[table, rows]])) };
}

function* pagesOf(source: Connection, table: string, columns: string[]): Generator<Row[]> {
  const sql = `SELECT rowid, ${columns} FROM ${table} WHERE rowid > ? ORDER BY rowid LIMIT ${ROWS_PER_READ}`;
  for (let after = 0; ; ) {
    const page = source.all<[number, ...Parameter[]]>(sql, after);
    const last = page.at(-1);
    if (!last) return;
    yield page.map(([, ...values]) =>
      Object.fromEntries(columns.map((column, index) => [column, values[index] ?? null])),
    );
    after = last[0];
  }
}
