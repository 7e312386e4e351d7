import Database from "libsql";
import { inject } from "vitest";
import { createDatabase, psql } from "./postgres.mjs";

export const AUDIT_KEY = "the audit key of the tests";

const databases = new Map();

/** Under `npm run test:postgres`, the database that stands in for the file in a test's folder. */
export function postgresFor(folder: string): string | undefined {
  const server = inject("postgres");
  if (server && !databases.has(folder)) databases.set(folder, createDatabase(server));
  return databases.get(folder);
}

/** The config's keys for a folder's database, on whichever store is being tested. */
export function databaseIn(folder: string) {
  const db = postgresFor(folder);
  return db ? { db, auditKey: AUDIT_KEY } : { db: `file:${folder}/test.db` };
}

export function selectNumber(db: string, sql: string): number {
  if (!db.startsWith("file:")) return Number(psql(db, sql));
  const database = new Database(db.slice("file:".length));
  const [value] = database.prepare(sql).raw().get();
  database.close();
  return value;
}

export function execute(db: string, sql: string): void {
  if (!db.startsWith("file:")) return void psql(db, sql);
  const database = new Database(db.slice("file:".length));
  database.exec(sql);
  database.close();
}

/** Takes a file's write lock, as another process would, and returns what gives it back. */
export function lock(path: string) {
  const rival = new Database(path, { timeout: 10_000 });
  rival.exec("BEGIN IMMEDIATE");
  return () => {
    rival.exec("COMMIT");
    rival.close();
  };
}
