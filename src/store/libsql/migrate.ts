import type { MigrationMeta } from "drizzle-orm/migrator";
import { CountersignError } from "../../../schemas/errors.ts";
import { knownMigrations, missingMigrations } from "../migrations.ts";
import type { Connection } from "./connection.ts";
import { sqliteCode } from "./failure.ts";

/** In the form that `drizzle-kit migrate` keeps. drizzle's own migrator reads it before it takes the lock, and so races. */
const CREATE_LOG = `CREATE TABLE IF NOT EXISTS countersign_migrations
  (id INTEGER PRIMARY KEY, hash TEXT NOT NULL, created_at NUMERIC)`;

/** Brings a database up to date. One that is current costs only reads; one that is refused is left untouched. */
export function migrate(db: Connection, path: string | undefined): void {
  const known = knownMigrations("sqlite");
  const isCurrent = pending(db, known, path).length === 0;
  if (path !== undefined) turnOnWal(db, path);
  if (isCurrent) return;
  db.transaction(() => {
    // Another process may have got here first.
    const migrations = pending(db, known, path);
    db.exec(CREATE_LOG);
    for (const { sql, hash, folderMillis } of migrations) {
      for (const statement of sql) db.exec(statement);
      db.run("INSERT INTO countersign_migrations (hash, created_at) VALUES (?, ?)", hash, folderMillis);
    }
  });
}

function turnOnWal(db: Connection, path: string): void {
  db.exec("PRAGMA journal_mode = WAL");
  if (db.get<[string]>("PRAGMA journal_mode")?.[0] === "wal") return;
  throw new CountersignError("invalid_config", `${path} cannot use a write-ahead log. Put it on a local disk.`);
}

function pending(db: Connection, known: MigrationMeta[], path: string | undefined): MigrationMeta[] {
  const refusal = (reason: string): CountersignError => new CountersignError("invalid_config", `${path} ${reason}`);
  let tables: string[];
  try {
    tables = db.all<[string]>("SELECT name FROM sqlite_schema WHERE type = 'table'").flat();
  } catch (error) {
    if (sqliteCode(error) === "SQLITE_NOTADB") throw refusal("is not a database. Set db to another file.");
    if (sqliteCode(error) === "SQLITE_CORRUPT") throw refusal("is damaged. Restore it from a backup.");
    throw error;
  }
  if (tables.length === 0) return known;
  if (!tables.includes("countersign_migrations")) {
    throw refusal("is the database of another program. Give Countersign a file of its own.");
  }
  const applied = db.all<[number]>("SELECT created_at FROM countersign_migrations ORDER BY created_at").flat();
  return missingMigrations(known, applied, refusal);
}
