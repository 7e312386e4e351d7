import type { JsonObject } from "../../../../schemas/json.ts";
import { ToolError } from "../../errors.ts";
import { invalidSql, namesIn, quoteName, readQuery } from "../text.ts";
import { withAdvice } from "./advice.ts";
import { beginRead, type Connection, withFile } from "./connection.ts";
import { type Caps, type Rows, readRows } from "./rows.ts";
import { type Column, columnsOf, findTable, type Table, tableHint, tablesOf } from "./schema.ts";
import { type Scope, withScopedCopy } from "./scoped-copy.ts";

export interface Source {
  path: string;
  scope?: Scope;
}

const MAX_SAMPLE_LENGTH = 100;

export function tables(source: Source): Table[] {
  return reading(source, new Set(), tablesOf);
}

export function describe(job: { source: Source; names: string[]; sampleRows: number; maxBytes: number }): JsonObject[] {
  const { source, names, sampleRows, maxBytes } = job;
  const needed = new Set(sampleRows > 0 ? names.map((name) => name.toLowerCase()) : []);
  const caps = { maxRows: sampleRows, maxBytes: Math.ceil(maxBytes / names.length) };
  return reading(source, needed, (db) => {
    const existing = tablesOf(db);
    return names.map((name) => {
      const table = findTable(existing, name);
      if (!table) throw invalidSql(`There is no table "${name}".${tableHint(name, existing)}`);
      const columns = columnsOf(db, table.name);
      return { ...table, columns: columns.map(describeColumn), sampleRows: sample(db, table, columns, caps) };
    });
  });
}

export function query({ source, sql, caps }: { source: Source; sql: string; caps: Caps }): Rows {
  const statement = readQuery(sql);
  return reading(source, namesIn(statement), (db) =>
    withAdvice(db, statement, () => readRows(db, statement.sql, [], caps)),
  );
}

/** Every connection is new, so nothing that one query does can be left for the next. */
function reading<T>({ path, scope }: Source, needed: Set<string>, read: (db: Connection) => T): T {
  const use = (db: Connection): T => {
    db.exec("PRAGMA query_only = ON");
    beginRead(db);
    return read(db);
  };
  return scope ? withScopedCopy(path, scope, needed, use) : withFile(path, { writable: false }, use);
}

function describeColumn({ name, type, notNull, keyPosition, references }: Column): JsonObject {
  return {
    name,
    type,
    ...(notNull && { notNull }),
    ...(keyPosition > 0 && { primaryKey: true }),
    ...(references && { references: [references.table, references.column].filter(Boolean).join(".") }),
  };
}

function sample(db: Connection, table: Table, columns: Column[], caps: Caps): JsonObject[] {
  if (caps.maxRows === 0) return [];
  const cells = columns
    .map(({ name }) => quoteName(name))
    .map(
      (cell) => `CASE WHEN length(${cell}) <= ${MAX_SAMPLE_LENGTH} THEN ${cell}
        WHEN typeof(${cell}) = 'blob' THEN '(' || length(${cell}) || ' bytes)'
        ELSE substr(${cell}, 1, ${MAX_SAMPLE_LENGTH}) || '…' END AS ${cell}`,
    );
  try {
    return readRows(db, `SELECT ${cells} FROM ${quoteName(table.name)}`, [], caps).rows;
  } catch (error) {
    // The columns are worth having even if no row fits.
    if (error instanceof ToolError && error.code === "sql_too_large") return [];
    throw error;
  }
}
