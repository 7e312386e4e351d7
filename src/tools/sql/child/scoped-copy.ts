import { randomUUID } from "node:crypto";
import Database from "libsql";
import { messageOf } from "../../../../schemas/errors.ts";
import type { Json } from "../../../../schemas/json.ts";
import { ToolError } from "../../errors.ts";
import { invalidSql, quoteName } from "../text.ts";
import { all, beginRead, type Connection, closing, toParameter, withFile } from "./connection.ts";
import { sqliteCode } from "./failures.ts";
import { inspect } from "./inspect.ts";
import { type Column, columnsOf, findTable, tableHint, tablesOf } from "./schema.ts";

export interface Scope {
  /** A table with no condition is shared. A condition's only parameter is the value. */
  tables: { name: string; condition?: string }[];
  value: Json;
}

type Copied = Scope["tables"][number] & { columns: Column[] };

/**
 * Gives `use` a new database in memory that holds the permitted rows and nothing else. Its connection has never had
 * the file open, so there is nothing for any SQL to find. Only the tables in `needed` (in lower case) get their rows.
 */
export function withScopedCopy<T>(path: string, scope: Scope, needed: Set<string>, use: (db: Connection) => T): T {
  if (scope.value === null) throw new Error("A scope needs a value");
  const uri = `file:/${randomUUID()}?vfs=memdb`;
  const copy = new Database(uri);
  return closing(copy, () => {
    try {
      withFile(path, { writable: false }, (source) => fill(source, copy, uri, scope, needed));
    } catch (error) {
      throw withoutDetail(error);
    }
    return use(copy);
  });
}

/** Refuses a scope that names a missing table, or has a condition that does not compile. */
export function checkScope({ path, tables }: { path: string; tables: Scope["tables"] }): null {
  return withFile(path, { writable: false }, (source) => {
    beginRead(source);
    for (const table of resolveTables(source, tables)) {
      try {
        inspect(source, selection(table));
      } catch (error) {
        throw invalidSql(`the condition of ${table.name} is not valid: ${messageOf(error)}`);
      }
    }
    return null;
  });
}

function fill(source: Connection, copy: Connection, uri: string, scope: Scope, needed: Set<string>): void {
  // SQLite attaches only a database with the same encoding.
  copy.exec(`PRAGMA encoding = '${all<[string]>(source, "PRAGMA encoding")[0]?.[0]}'`);
  const tables = resolveTables(source, scope.tables);
  for (const table of tables) copy.exec(definition(source, table, tables));
  source.exec(`PRAGMA foreign_keys = OFF; ATTACH '${uri}' AS copy; BEGIN`);
  for (const table of tables.filter(({ name }) => needed.has(name.toLowerCase()))) {
    const parameters = table.condition === undefined ? [] : [toParameter(scope.value)];
    source.prepare(`INSERT INTO copy.${quoteName(table.name)} ${selection(table)}`).run(parameters);
  }
  source.exec("COMMIT; DETACH copy");
}

function resolveTables(source: Connection, listed: Scope["tables"]): Copied[] {
  const existing = tablesOf(source);
  const seen = new Set<string>();
  return listed.map(({ name: given, condition }) => {
    const { name } = findTable(existing, given) ?? {};
    if (name === undefined) throw invalidSql(`there is no table "${given}".${tableHint(given, existing)}`);
    if (seen.has(name)) throw invalidSql(`the table ${name} is listed twice. Keep one rule for it.`);
    seen.add(name);
    return { name, condition, columns: columnsOf(source, name) };
  });
}

function selection({ name, columns, condition }: Copied): string {
  const where = condition === undefined ? "" : ` WHERE (${condition})`;
  return `SELECT ${columns.map((column) => quoteName(column.name))} FROM main.${quoteName(name)}${where}`;
}

/** Written afresh, since the original may name hidden tables or hold values in its defaults, checks and comments. */
function definition(source: Connection, { name, columns }: Copied, visible: Copied[]): string {
  const parts = columns.map(({ name: column, type, notNull, references }) => {
    const target = references && findTable(visible, references.table);
    return [
      quoteName(column),
      // Outside a strict table, ANY would turn the text "007" into a number.
      /^(any)?$/i.test(type) ? "" : quoteName(type),
      notNull ? "NOT NULL" : "",
      collation(source, name, column),
      target
        ? `REFERENCES ${quoteName(target.name)}${references.column ? `(${quoteName(references.column)})` : ""}`
        : "",
    ]
      .filter(Boolean)
      .join(" ");
  });
  const key = columns.filter(({ keyPosition }) => keyPosition > 0).sort((a, b) => a.keyPosition - b.keyPosition);
  if (key.length > 0) parts.push(`PRIMARY KEY (${key.map((column) => quoteName(column.name))})`);
  return `CREATE TABLE ${quoteName(name)} (${parts.join(", ")})`;
}

/** No pragma tells a column's collation. It shows in how many of these values a union with the column keeps apart. */
function collation(source: Connection, table: string, column: string): string {
  const sql = `SELECT count(*) FROM (SELECT ${quoteName(column)} FROM main.${quoteName(table)} WHERE 0
    UNION VALUES ('a'), ('A'), ('a '), ('a  '))`;
  const [[kept] = []] = all<[number]>(source, sql);
  return kept === 3 ? "COLLATE NOCASE" : kept === 2 ? "COLLATE RTRIM" : "";
}

/** A condition runs over everyone's rows, and SQLite's complaint may quote one of them or name a hidden table. */
function withoutDetail(error: unknown): unknown {
  if (sqliteCode(error) === "BUSY" || (error instanceof ToolError && error.code !== "invalid_sql")) return error;
  const cause = `SQLITE_${sqliteCode(error) ?? "ERROR"}`;
  const message = `The permitted rows could not be read (${cause}). The operator should check the database's scope.`;
  return new ToolError(message, { code: "scope_failed" });
}
