import { messageOf } from "../../../../schemas/errors.ts";
import type { Json } from "../../../../schemas/json.ts";
import { OutcomeUnknownError, ToolError } from "../../errors.ts";
import { readStatement } from "../text.ts";
import { withAdvice } from "./advice.ts";
import { all, beginRead, type Connection, type Parameter, toParameter, withFile } from "./connection.ts";
import { sqliteCode } from "./failures.ts";
import { inspect } from "./inspect.ts";
import { type Caps, capRows, type Rows, readRows } from "./rows.ts";

export interface Step {
  sql: string;
  values: Json[];
  /** The message to fail with if the statement finds or changes no row. */
  orFail?: string;
}

/** The rows of the last statement that has columns, and the rows that all of them changed. */
export type Outcome = Rows & { changes: number };

export function checkStatement({ path, sql }: { path: string; sql: string }): { writes: boolean } {
  return withFile(path, { writable: false }, (db) => {
    beginRead(db);
    return withAdvice(db, readStatement(sql), () => inspect(db, sql));
  });
}

/** Runs statements in one transaction, which can write only if `writes`. */
export function statements(job: { path: string; steps: Step[]; caps: Caps; writes: boolean }): Outcome {
  const { path, steps, caps, writes } = job;
  return withFile(path, { writable: writes }, (db) => {
    if (writes) db.exec("PRAGMA foreign_keys = ON; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; BEGIN IMMEDIATE");
    else beginRead(db);
    let outcome: Outcome = { columns: [], rows: [], truncated: false, changes: 0 };
    for (const { sql, values, orFail } of steps) {
      const parameters = values.map(toParameter);
      const step =
        writes && inspect(db, sql).writes
          ? write(db, sql, parameters, caps)
          : { ...readRows(db, sql, parameters, caps), changes: 0 };
      if (orFail !== undefined && step.changes === 0 && step.rows.length === 0) {
        throw new ToolError(orFail, { code: "no_rows" });
      }
      outcome = { ...(step.columns.length > 0 ? step : outcome), changes: outcome.changes + step.changes };
    }
    if (writes) commit(db);
    return outcome;
  });
}

function write(db: Connection, sql: string, parameters: Parameter[], caps: Caps): Outcome {
  const statement = db.prepare(sql).safeIntegers();
  const names = statement.columns().map(({ name }) => name);
  let returned: Parameter[][] = [];
  if (names.length > 0) returned = statement.raw().all(parameters) as Parameter[][];
  else statement.run(parameters);
  const [[changes] = [0]] = all<[number]>(db, "SELECT changes()");
  return { ...capRows(names, returned, caps), changes };
}

function commit(db: Connection): void {
  try {
    db.exec("COMMIT");
  } catch (error) {
    // These two stop a commit before it writes. After any other, such as a failed sync, it may be on disk.
    if (["BUSY", "CONSTRAINT"].includes(sqliteCode(error) ?? "")) throw error;
    throw new OutcomeUnknownError(`The commit failed, and may have taken effect: ${messageOf(error)}`);
  }
}
