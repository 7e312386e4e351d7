import { setTimeout as sleep } from "node:timers/promises";
import Database from "libsql";
import { unavailable } from "../unavailable.ts";

const MAX_PAUSE_MS = 100;

/** SQLite's name for what went wrong, without its detail: `SQLITE_BUSY` for `SQLITE_BUSY_RECOVERY`. */
export function sqliteCode(error: unknown): string | undefined {
  return error instanceof Database.SqliteError ? (/^SQLITE_[A-Z]+/.exec(error.code)?.[0] ?? "SQLITE_ERROR") : undefined;
}

export function isBusy(error: unknown): boolean {
  return ["SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_PROTOCOL"].includes(sqliteCode(error) ?? "");
}

/** What a caller is told. A broken constraint is a fault of the caller's code, and stays as it is. */
export function explainFailure(error: unknown): unknown {
  const code = sqliteCode(error);
  if (code === undefined || code === "SQLITE_CONSTRAINT") return error;
  if (isBusy(error)) return unavailable("is locked by another process. Try again, or end that process.", error);
  if (code === "SQLITE_FULL")
    return unavailable("cannot grow: its disk is full. Free some space and try again.", error);
  return unavailable(`cannot be read or written (${code}). Check its disk's free space and the file's rights.`, error);
}

/** Random, so that processes that collided do not meet again. */
export function pauseAfterBusy(attempt: number): Promise<void> {
  return sleep(Math.random() * Math.min(MAX_PAUSE_MS, 4 * 2 ** attempt));
}

/** Tries `work` until the database is no longer locked, leaving the event loop free in between. */
export async function retryWhileBusy<T>(waitMs: number, work: () => T): Promise<T> {
  let deadline: number | undefined;
  for (let attempt = 0; ; attempt++) {
    try {
      return work();
    } catch (error) {
      deadline ??= performance.now() + waitMs;
      if (!isBusy(error) || performance.now() >= deadline) throw explainFailure(error);
    }
    await pauseAfterBusy(attempt);
  }
}
