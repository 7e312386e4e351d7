import { getTableConfig, type PgTable } from "drizzle-orm/pg-core";
import { Bindings } from "./bindings.ts";
import type { Query, Row } from "./database.ts";
import * as tables from "./tables.ts";

/** What statements over many rows need to know of a table. */
export interface Table {
  name: string;
  /** The array type of each column. */
  types: Map<string, string>;
  /** The primary key or, without one, the request whose rows are replaced together. */
  key: string[];
  hasPrimaryKey: boolean;
}

function describe(table: PgTable): Table {
  const { name, columns, primaryKeys } = getTableConfig(table);
  const key = (primaryKeys[0]?.columns ?? columns.filter(({ primary }) => primary)).map((column) => column.name);
  const types = new Map(columns.map((column) => [column.name, column.dataType === "number" ? "bigint[]" : "text[]"]));
  return { name, types, key: key.length > 0 ? key : ["tenant", "request_id"], hasPrimaryKey: key.length > 0 };
}

export const TABLES = Object.fromEntries(
  Object.entries(tables).map(([name, table]) => [name, describe(table)]),
) as Record<keyof typeof tables, Table>;

export type RowsByTable = Map<Table, Row[]>;

/** As arrays, whose length the planner can see. It would guess at that of a JSON list, and scan whole tables. */
function unnest(bind: Bindings, table: Table, columns: string[], rows: Row[]): string {
  const arrays = columns.map((column) => `${bind.value(rows.map((row) => row[column]))}::${table.types.get(column)}`);
  return `SELECT * FROM unnest(${arrays})`;
}

function hasKeyOf(bind: Bindings, table: Table, rows: Row[]): string {
  return `(${table.key}) IN (${unnest(bind, table, table.key, rows)})`;
}

/** The stored rows with the keys of these, as far as conditions look at them. */
export async function selectRows(query: Query, wanted: RowsByTable): Promise<{ name: string; found: Row }[]> {
  const bind = new Bindings();
  const selects = [...wanted].map(([table, rows]) => {
    const columns = new Set([...table.key, ...["tenant", "step", "revision"].filter((name) => table.types.has(name))]);
    return `SELECT '${table.name}' AS name, to_json(found) AS found
      FROM (SELECT ${[...columns]} FROM ${table.name} WHERE ${hasKeyOf(bind, table, rows)}) AS found`;
  });
  return selects.length === 0 ? [] : query(selects.join(" UNION ALL "), bind.values);
}

export function deleteRows(query: Query, doomed: RowsByTable): Promise<void> {
  return inOneStatement(
    query,
    doomed,
    (bind, table, rows) => `DELETE FROM ${table.name} WHERE ${hasKeyOf(bind, table, rows)}`,
  );
}

/** Inserts or replaces, except that history is only ever appended to. */
export function putRows(query: Query, written: RowsByTable): Promise<void> {
  return inOneStatement(query, written, (bind, table, rows) => {
    const columns = [...table.types.keys()];
    const insert = `INSERT INTO ${table.name} (${columns}) ${unnest(bind, table, columns, rows)}`;
    if (!table.hasPrimaryKey || table === TABLES.history) return insert;
    const updates = columns.filter((name) => !table.key.includes(name)).map((name) => `${name} = excluded.${name}`);
    return `${insert} ON CONFLICT (${table.key}) DO UPDATE SET ${updates}`;
  });
}

/** Every round trip is made under the write lock, so all tables share one. */
async function inOneStatement(
  query: Query,
  byTable: RowsByTable,
  statementFor: (bind: Bindings, table: Table, rows: Row[]) => string,
): Promise<void> {
  const bind = new Bindings();
  const parts = [...byTable]
    .filter(([, rows]) => rows.length > 0)
    .map(([table, rows]) => `${table.name}_written AS (${statementFor(bind, table, rows)})`);
  if (parts.length > 0) await query(`WITH ${parts} SELECT`, bind.values);
}
