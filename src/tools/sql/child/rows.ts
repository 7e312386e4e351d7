import type { Json, JsonObject } from "../../../../schemas/json.ts";
import { ToolError } from "../../errors.ts";
import { invalidSql } from "../text.ts";
import { all, type Connection, type Parameter } from "./connection.ts";
import { inspect } from "./inspect.ts";

export interface Caps {
  maxRows: number;
  /** Of the columns and rows as JSON. */
  maxBytes: number;
}

export type Rows = {
  columns: string[];
  rows: JsonObject[];
  /** There were more rows than the caps allow. */
  truncated: boolean;
};

/** Runs a statement that only reads, after `inspect` has passed it. */
export function readRows(db: Connection, sql: string, parameters: Parameter[], caps: Caps): Rows {
  if (inspect(db, sql).writes) throw invalidSql("This statement would change the database. Only reading is allowed.");
  const names = db
    .prepare(sql)
    .columns()
    .map(({ name }) => name);
  const cells = names.map((_, index) => `c${index}`);
  // The driver cuts text at a NUL and aborts on text that is not UTF-8, so text is fetched as bytes. It also cannot
  // stop a statement early, so the caps are part of the SQL.
  const fetched = cells.map(
    (cell) => `typeof(${cell}), iif(typeof(${cell}) IN ('text', 'blob'),
      coalesce(substr(CAST(${cell} AS BLOB), 1, ${2 * caps.maxBytes}), zeroblob(0)), ${cell})`,
  );
  const capped = `WITH "capped rows" (${cells}) AS MATERIALIZED (SELECT * FROM (${sql}) LIMIT ${caps.maxRows + 1})
    SELECT ${fetched} FROM "capped rows"`;
  inspect(db, capped);
  const found = db.prepare(capped).raw().safeIntegers().all(parameters) as Parameter[][];

  const decoder = new TextDecoder(all<[string]>(db, "PRAGMA encoding")[0]?.[0], { fatal: true, ignoreBOM: true });
  const result = capRows(names, found, caps, (row, index) => {
    const value = row[2 * index + 1] ?? null;
    return toJson(row[2 * index] === "text" ? decode(value as Buffer, decoder) : value);
  });
  if (result.truncated && result.rows.length === 0) {
    const message = `The first row alone is over ${caps.maxBytes} bytes. Select fewer columns, or use substr().`;
    throw new ToolError(message, { code: "sql_too_large" });
  }
  return result;
}

/** As many of the rows as the caps allow, as objects. */
export function capRows(
  names: string[],
  found: Parameter[][],
  { maxRows, maxBytes }: Caps,
  cellOf = (row: Parameter[], index: number): Json => toJson(row[index] ?? null),
): Rows {
  const columns = distinct(names);
  const rows: JsonObject[] = [];
  let bytes = Buffer.byteLength(JSON.stringify(columns));
  for (const values of found.slice(0, maxRows)) {
    const row = Object.fromEntries(columns.map((column, index) => [column, cellOf(values, index)]));
    bytes += Buffer.byteLength(JSON.stringify(row)) + 1;
    if (bytes > maxBytes) break;
    rows.push(row);
  }
  return { columns, rows, truncated: rows.length < found.length };
}

/** A join often gives two columns one name. The second becomes `Name:2`. */
function distinct(names: string[]): string[] {
  const taken = new Set<string>();
  for (const name of names) {
    let unique = name;
    for (let count = 2; taken.has(unique); count++) unique = `${name}:${count}`;
    taken.add(unique);
  }
  return [...taken];
}

function decode(bytes: Buffer, decoder: InstanceType<typeof TextDecoder>): string | Buffer {
  try {
    return decoder.decode(bytes);
  } catch {
    return bytes;
  }
}

function toJson(value: Parameter): Json {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  return value === null || typeof value === "string" ? value : { base64: Buffer.from(value).toString("base64") };
}
