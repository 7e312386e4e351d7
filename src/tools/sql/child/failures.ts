import Database from "libsql";
import { messageOf } from "../../../../schemas/errors.ts";
import type { CallFailure } from "../../../engine/ports/calls.ts";
import { OutcomeUnknownError, ToolError } from "../../errors.ts";

const MAX_MESSAGE_LENGTH = 2000;

/** SQLite's name for what went wrong, without its detail: `BUSY` for `SQLITE_BUSY_RECOVERY`. */
export function sqliteCode(error: unknown): string | undefined {
  return error instanceof Database.SqliteError ? (/^SQLITE_([A-Z]+)/.exec(error.code)?.[1] ?? "ERROR") : undefined;
}

/** What the caller is told of a job that threw. Its transaction has been rolled back. */
export function failureOf(error: unknown): CallFailure {
  const said = messageOf(error).slice(0, MAX_MESSAGE_LENGTH);
  const refused = (code: string, message: string, retryable = false): CallFailure => {
    return { kind: "refused", code, message, retryable };
  };
  if (error instanceof OutcomeUnknownError) {
    return { kind: "unanswered", code: "no_answer", message: said, retryable: true };
  }
  if (error instanceof ToolError) return refused(error.code, said, error.retryable);
  switch (sqliteCode(error)) {
    case undefined:
      return refused("tool_failed", said);
    case "ERROR":
    case "MISMATCH":
      return refused("invalid_sql", `SQLite refused the SQL: ${said}.`);
    case "CONSTRAINT":
      return refused("sql_constraint", `Nothing was changed: ${said}.`);
    case "NOMEM":
    case "TOOBIG":
      return refused("sql_too_large", "The SQL needs too much memory. Select fewer rows or smaller values.");
    case "BUSY":
    case "LOCKED":
    case "PROTOCOL":
      return refused("database_unavailable", "The database is locked by another process. Try again.", true);
    default:
      return refused("database_unavailable", `The database cannot be used: ${said}.`, true);
  }
}
