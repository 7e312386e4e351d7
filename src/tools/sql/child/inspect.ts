import { invalidSql, quoteName } from "../text.ts";
import { FUNCTIONS, TABLE_FUNCTIONS } from "./allowed.ts";
import { all, type Connection } from "./connection.ts";

type Instruction = [address: number, opcode: string, p1: number, p2: number, p3: number, p4: string | null];

const CALLS = /^(Function|PureFunc|Agg(Step|Inverse|Value|Final))/;

/**
 * Judges a statement by the program that SQLite compiles it to, where its views and triggers are spelt out and its
 * spelling is gone. It refuses one that could reach beyond the database. Call it in the transaction that will run it.
 */
export function inspect(db: Connection, sql: string): { writes: boolean } {
  const program = programOf(db, sql);
  for (const [, opcode, , , , operand] of program) {
    const name = CALLS.test(opcode) ? (operand ?? "").replace(/\(-?\d+\)$/, "").toLowerCase() : undefined;
    if (name !== undefined && !FUNCTIONS.has(name)) {
      throw invalidSql(`The function ${name}() is not allowed here. Use SQLite's standard functions.`);
    }
  }
  const opened = virtualTablesOf(program);
  if (opened.length > 0) {
    const allowed = allowedVirtualTables(db);
    if (!opened.every((table) => allowed.has(table))) {
      throw invalidSql(`Only the database's own tables can be read, and these: ${TABLE_FUNCTIONS.join(", ")}.`);
    }
  }
  return { writes: program.some(([, opcode, , mode]) => opcode === "Transaction" && mode !== 0) };
}

function programOf(db: Connection, sql: string): Instruction[] {
  const listing = db.prepare(`EXPLAIN ${sql}`).raw();
  const program = listing.all() as Instruction[];
  // A listing stays active after its last row, which would block a commit. Only `get` resets it.
  listing.get();
  return program;
}

/** A program names a virtual table only by its address, which holds for as long as the schema does. */
function virtualTablesOf(program: Instruction[]): (string | null)[] {
  return program.filter(([, opcode]) => opcode === "VOpen").map(([, , , , , address]) => address);
}

function allowedVirtualTables(db: Connection): Set<string | null> {
  const declared = all<[string]>(db, "SELECT name FROM sqlite_schema WHERE type = 'table' AND rootpage = 0").flat();
  const sources = [...declared.map(quoteName), ...TABLE_FUNCTIONS.map((name) => `${name}(1)`)];
  return new Set(
    sources.flatMap((source) => {
      try {
        return virtualTablesOf(programOf(db, `SELECT * FROM ${source}`));
      } catch {
        // Its module is missing, or an ordinary table has its name.
        return [];
      }
    }),
  );
}
