import { pathToFileURL } from "node:url";
import Database from "libsql";
import type { Json } from "../../../../schemas/json.ts";
import { ToolError } from "../../errors.ts";

export type Connection = Database.Database;
export type Parameter = string | number | bigint | Buffer | null;

const LOCK_WAIT_MS = 5000;
const SQLITE_READONLY_ROLLBACK = 776;

/** Opens a file that exists, and closes it afterwards. A transaction that `use` leaves open is rolled back. */
export function withFile<T>(
  path: string,
  options: { writable: boolean; lockWaitMs?: number },
  use: (db: Connection) => T,
): T {
  const { writable, lockWaitMs = LOCK_WAIT_MS } = options;
  let db: Connection;
  try {
    // The driver ignores its own `readonly` option.
    db = new Database(`${pathToFileURL(path).href}?mode=${writable ? "rw" : "ro"}`, { timeout: lockWaitMs });
  } catch {
    const message = "The database file cannot be opened. The operator should check that it exists, and its rights.";
    throw new ToolError(message, { code: "database_unavailable", retryable: true });
  }
  return closing(db, () => {
    if (!writable) recover(db, path);
    return use(db);
  });
}

export function closing<T>(db: Connection, use: () => T): T {
  try {
    return use();
  } finally {
    if (db.inTransaction) db.exec("ROLLBACK");
    db.close();
  }
}

/** Every row, as a list of its columns. Reading to the end is what makes a statement release its lock. */
export function all<Row extends unknown[]>(db: Connection, sql: string, ...parameters: Parameter[]): Row[] {
  return db.prepare(sql).raw().all(parameters) as Row[];
}

/** Starts a transaction that sees one state of the data and of the schema. */
export function beginRead(db: Connection): void {
  db.exec("BEGIN");
  readSchema(db);
}

/** The driver binds every number as REAL, which a text column would compare as "7.0". */
export function toParameter(value: Json): Parameter {
  if (typeof value === "boolean") return BigInt(value);
  if (typeof value === "number") return Number.isSafeInteger(value) ? BigInt(value) : value;
  return value === null || typeof value === "string" ? value : JSON.stringify(value);
}

/** A writer that was killed leaves a journal, and nothing can be read until a connection that may write has undone it. */
function recover(db: Connection, path: string): void {
  try {
    readSchema(db);
  } catch (error) {
    if (!(error instanceof Database.SqliteError) || error.rawCode !== SQLITE_READONLY_ROLLBACK) throw error;
    withFile(path, { writable: true }, readSchema);
  }
}

function readSchema(db: Connection): void {
  all(db, "SELECT count(*) FROM sqlite_schema");
}
