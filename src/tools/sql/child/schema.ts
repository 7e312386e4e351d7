import { didYouMean } from "../../../../schemas/suggest.ts";
import { all, type Connection } from "./connection.ts";

export type Table = { name: string; kind: "table" | "view" };

export interface Column {
  name: string;
  type: string;
  notNull: boolean;
  /** Its place in the primary key, from 1, or 0. */
  keyPosition: number;
  references?: { table: string; column: string | null };
}

const MAX_NAMES_LISTED = 60;

/** Without SQLite's own tables, or those in which a virtual table keeps its data. */
export function tablesOf(db: Connection): Table[] {
  const sql = `SELECT name, type FROM pragma_table_list
    WHERE schema = 'main' AND type <> 'shadow' AND substr(name, 1, 7) <> 'sqlite_' ORDER BY name`;
  return all<[string, string]>(db, sql).map(([name, type]) => ({ name, kind: type === "view" ? "view" : "table" }));
}

/** As SQLite finds it: only the case of ASCII letters is ignored. */
export function findTable<T extends { name: string }>(tables: T[], name: string): T | undefined {
  const fold = (text: string): string => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return tables.find((table) => fold(table.name) === fold(name));
}

export function columnsOf(db: Connection, table: string): Column[] {
  const keys = all<[string, string, string | null]>(
    db,
    `SELECT "from", "table", "to" FROM pragma_foreign_key_list(?, 'main')`,
    table,
  );
  const sql = `SELECT name, type, "notnull", pk FROM pragma_table_xinfo(?, 'main') WHERE hidden <> 1`;
  return all<[string, string, number, number]>(db, sql, table).map(([name, type, notNull, keyPosition]) => {
    const key = keys.find(([from]) => from === name);
    return { name, type, notNull: notNull === 1, keyPosition, references: key && { table: key[1], column: key[2] } };
  });
}

/** What to say after a name that is no table's. */
export function tableHint(name: string, tables: Table[]): string {
  const names = tables.map((table) => table.name);
  return `${didYouMean(name, names)} The tables are: ${listOf(names)}.`;
}

export function listOf(names: string[]): string {
  return [...names.slice(0, MAX_NAMES_LISTED), ...(names.length > MAX_NAMES_LISTED ? ["…"] : [])].join(", ");
}
