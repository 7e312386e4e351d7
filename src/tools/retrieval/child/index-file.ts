import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { ToolError } from "../../errors.ts";
import { all, type Connection, withFile } from "../../sql/child/connection.ts";
import { sqliteCode } from "../../sql/child/failures.ts";
import type { QuerySource } from "./query-source.ts";

/** A collection's index, and all that decides what is in it. */
export interface Index {
  file: string;
  source: { folder: string } | QuerySource;
  chunkSize: number;
  fuzzy: boolean;
  /** Names the embedding model, if there is one. */
  embedder?: string;
}

export interface IndexState {
  settings: string;
  /** Of the source's files when they were read. Null if it must be read again in any case. */
  fingerprint: string | null;
  passages: number;
  skipped: string[];
}

/** Raise it when the tables change, or the way in which words are found. Every index is then rebuilt. */
const FORMAT = 1;
/** Another process may be building the index. The job's own timeout ends the wait sooner. */
const LOCK_WAIT_MS = 3_600_000;

const TABLES = {
  state: "TABLE state (json TEXT NOT NULL)",
  // `content` is a digest of the text that is embedded, so a passage that only moves keeps its vector.
  passages: "TABLE passages (id INTEGER PRIMARY KEY, digest TEXT NOT NULL, content TEXT NOT NULL, json TEXT NOT NULL)",
  vectors: "TABLE vectors (content TEXT PRIMARY KEY, vector BLOB NOT NULL)",
  words: "VIRTUAL TABLE words USING fts5 (heading, body, tokenize = 'porter unicode61 remove_diacritics 0')",
  trigrams: `VIRTUAL TABLE trigrams USING fts5 (body, tokenize = "ascii tokenchars '_'")`,
};

export function settingsOf({ file: _file, ...settings }: Index): string {
  return JSON.stringify([FORMAT, settings]);
}

/**
 * Opens an index, making an empty one if it is missing or damaged. It has a rollback journal, not a log, so that it is
 * one file which can be deleted at any time.
 */
export function withIndex<T>({ file }: Index, use: (db: Connection) => T): T {
  const attempt = (): T => {
    create(file);
    return withFile(file, { writable: true, lockWaitMs: LOCK_WAIT_MS }, use);
  };
  try {
    return attempt();
  } catch (error) {
    // The last two are what SQLite says if the file is deleted while it is in use.
    if (!["NOTADB", "CORRUPT", "READONLY", "IOERR"].includes(sqliteCode(error) ?? "")) throw error;
    rmSync(file, { force: true });
    return attempt();
  }
}

/** Undefined if the index has not been built with these settings. Call it in a transaction. */
export function stateOf(db: Connection, index: Index): IndexState | undefined {
  if (all(db, "SELECT 1 FROM sqlite_schema WHERE name = 'state'").length === 0) return undefined;
  const [state] = all<[string]>(db, "SELECT json FROM state").map(([json]): IndexState => JSON.parse(json));
  return state?.settings === settingsOf(index) ? state : undefined;
}

export function saveState(db: Connection, state: IndexState): void {
  db.exec("DELETE FROM state");
  db.prepare("INSERT INTO state VALUES (?)").run([JSON.stringify(state)]);
}

export function resetTables(db: Connection): void {
  for (const [name, definition] of Object.entries(TABLES))
    db.exec(`DROP TABLE IF EXISTS ${name}; CREATE ${definition}`);
  db.exec("CREATE INDEX passages_by_content ON passages (content)");
}

function create(file: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, "", { flag: "wx", mode: 0o600 });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EEXIST") return;
    const message = `The index cannot be made (${code}). The engine must be able to write beside its database.`;
    throw new ToolError(message, { code: "database_unavailable", retryable: true });
  }
}
