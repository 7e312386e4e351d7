import { messageOf } from "../../../../schemas/errors.ts";
import { didYouMean } from "../../../../schemas/suggest.ts";
import { invalidSql, namesIn, type Statement } from "../text.ts";
import type { Connection } from "./connection.ts";
import { sqliteCode } from "./failures.ts";
import { columnsOf, listOf, tableHint, tablesOf } from "./schema.ts";

/** Adds what to correct to SQLite's complaint about a statement. It knows only what the statement could have read. */
export function withAdvice<T>(db: Connection, statement: Statement, run: () => T): T {
  try {
    return run();
  } catch (error) {
    if (sqliteCode(error) !== "ERROR") throw error;
    const said = messageOf(error).slice(0, 300);
    throw invalidSql(`SQLite refused the SQL: ${said}.${adviceFor(said, db, statement)}`);
  }
}

function adviceFor(said: string, db: Connection, statement: Statement): string {
  const [, kind, name = ""] = /^no such (table|column): (?:[^.]*\.)*(.*)$/s.exec(said) ?? [];
  if (kind === "table") return tableHint(name, tablesOf(db));
  if (kind === "column") {
    const named = namesIn(statement);
    const tables = tablesOf(db)
      .filter((table) => named.has(table.name.toLowerCase()))
      .map((table) => ({ ...table, columns: columnsOf(db, table.name).map((column) => column.name) }));
    const others = tables.flatMap(({ columns }) => columns).filter((column) => column !== name);
    const quotes = statement.sql.includes(`"${name}"`) ? " If it is text, put it in single quotes." : "";
    const lists = tables.map((table) => ` ${table.name} has: ${listOf(table.columns)}.`);
    return `${didYouMean(name, others)}${quotes}${lists.join("")}`;
  }
  if (said.startsWith("ambiguous column")) return " Put its table's name or alias before it.";
  return /^no such function|syntax error$/.test(said) ? " Write it in SQLite's dialect." : "";
}
