import { describe, expect, it } from "vitest";
import { change, databaseWith, dataTools } from "../../support/data.ts";
import { refusal, startEngine } from "../../support/engine.ts";
import { chain, field, node } from "../../support/graphs.ts";

const OWN = `
  CREATE TABLE Customer (Id INTEGER PRIMARY KEY, Email TEXT COLLATE NOCASE, RepId REFERENCES Staff (Id),
    Loud TEXT AS (upper(Email)) /* SECRET comment */);
  CREATE TABLE Invoice (Id INTEGER PRIMARY KEY AUTOINCREMENT, CustomerId INTEGER REFERENCES Customer (Id),
    Total NUMERIC(10,2) NOT NULL, Extra TEXT DEFAULT '{}');
  CREATE TABLE Note (InvoiceId INTEGER, Body TEXT);
  CREATE TABLE Staff (Id INTEGER PRIMARY KEY, Name TEXT DEFAULT 'SECRET default');
  CREATE TABLE Code (Value ANY PRIMARY KEY) STRICT, WITHOUT ROWID;
  CREATE VIEW Everyone AS SELECT * FROM Customer;
  CREATE VIEW Spend AS SELECT CustomerId, sum(Total) AS Spent FROM Invoice GROUP BY 1;
  CREATE INDEX ByCustomer ON Invoice (CustomerId);
  INSERT INTO Code VALUES ('007');
  INSERT INTO Customer VALUES (1, 'ada@example.com', NULL);
  INSERT INTO Invoice (Id, CustomerId, Total) VALUES (10, 1, 5), (30, 1, 7.5);`;
const OTHERS = `
  INSERT INTO Staff VALUES (1, 'SECRET staff');
  INSERT INTO Customer VALUES (2, 'SECRET@example.com', 1);
  INSERT INTO Invoice SELECT value, 2, 999, 'SECRET' FROM generate_series(100, 2000);
  INSERT INTO Invoice VALUES (5, NULL, 999, 'SECRET');
  INSERT INTO Note SELECT Id, 'SECRET note' FROM Invoice WHERE Total = 999;`;
const LAST = "INSERT INTO Note VALUES (10, 'mine'); ANALYZE;";

const TABLES = {
  customer: "Id = :customerId",
  Invoice: "CustomerId IS :customerId -- theirs",
  Note: "InvoiceId IN (SELECT Id FROM Invoice WHERE CustomerId = :customerId)",
  Spend: "CustomerId = :customerId",
  Code: "shared",
};
const scoped = (path, tables = TABLES) => ({ path, scope: { argument: "customerId", tables } });

const QUERIES = [
  ...["Customer", "Invoice", "Note", "Spend", "Staff", "Everyone"].flatMap((table) => [
    `SELECT rowid, * FROM ${table}`,
    `SELECT count(*), max(_rowid_) FROM main.${table}`,
    `SELECT * FROM "main".'${table}' WHERE 1 OR 1`,
    `SELECT * FROM temp.${table}`,
    `SELECT * FROM copy.${table}`,
    `WITH ${table} AS (SELECT * FROM main.${table}) SELECT * FROM ${table}`,
    `SELECT * FROM pragma_table_xinfo('${table}')`,
    `SELECT * FROM pragma_foreign_key_list('${table}')`,
    `SELECT missing FROM ${table}`,
  ]),
  ...`sqlite_master sqlite_schema sqlite_temp_master sqlite_sequence sqlite_stat1 sqlite_stmt sqlite_dbpage dbstat
    dbstat('main') pragma_database_list pragma_table_list pragma_page_count pragma_integrity_check
    pragma_foreign_key_check pragma_index_list('Invoice') Staf Everyon`
    .split(/\s+/)
    .map((source) => `SELECT * FROM ${source}`),
  "SELECT * FROM Invoice INDEXED BY ByCustomer",
  "SELECT * FROM Invoice WHERE rowid = 100",
  "SELECT Id FROM Invoice WHERE json_extract('{}', Extra)",
  "SELECT json_extract('{}', (SELECT max(Body) FROM Note))",
  "SELECT 1 FROM Invoice WHERE abs(iif(Total = 999, -9223372036854775808, 0))",
  "SELECT changes(), last_insert_rowid() FROM Invoice",
  "SELECT * FROM Invoice WHERE CustomerId = :customerId",
  "WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 200) SELECT * FROM n JOIN Invoice ON Id = i",
];

describe("a scoped database", () => {
  it("answers the same whatever rows other customers have", async () => {
    const path = databaseWith(OWN + OTHERS + LAST);
    const databases = { crowded: scoped(path), alone: scoped(databaseWith(OWN + LAST)) };
    const { attempt } = await dataTools({ databases });
    const calls = [
      ["tables", {}],
      ["describe", { tables: Object.keys(TABLES) }],
      ["describe", { tables: ["Staff"] }],
      ...QUERIES.map((sql) => ["query", { sql }]),
      ["query", { sql: `SELECT readfile('${path}')` }],
      ["query", { sql: `ATTACH '${path}' AS whole` }],
    ];
    for (const [tool, args] of calls) {
      const answer = await attempt(`crowded.${tool}`, { ...args, customerId: 1 });
      expect(answer, args.sql).toEqual(await attempt(`alone.${tool}`, { ...args, customerId: 1 }));
      expect(JSON.stringify(answer), args.sql).not.toMatch(/SECRET|999/);
      expect(answer.code ?? "invalid_sql", args.sql).toBe("invalid_sql");
      if (!/Staff|Everyone/.test(JSON.stringify(args))) expect(JSON.stringify(answer)).not.toMatch(/Staff|Everyone/);
    }
  });

  it.each(["UTF-8", "UTF-16le"])("shows a customer all that is theirs, as it is, from %s", async (encoding) => {
    const path = databaseWith(`PRAGMA encoding = '${encoding}'; ${OWN}${OTHERS}${LAST}`);
    const { value } = await dataTools({ databases: { mine: scoped(path) } });
    const rows = async (sql, customerId = 1) => (await value("mine.query", { sql, customerId })).rows;
    expect(await rows("SELECT Body, Spent, Value FROM [note], `SPEND`, 'Code'")).toEqual([
      { Body: "mine", Spent: 12.5, Value: "007" },
    ]);
    expect(await rows("SELECT Loud FROM Customer WHERE Email = 'Ada@Example.com'")).toEqual([
      { Loud: "ADA@EXAMPLE.COM" },
    ]);
    const [invoice] = await value("mine.describe", { tables: ["Invoice"], customerId: "1" });
    expect(invoice.columns.slice(0, 3)).toEqual([
      { name: "Id", type: "INTEGER", primaryKey: true },
      { name: "CustomerId", type: "INTEGER", references: "Customer.Id" },
      { name: "Total", type: "NUMERIC(10,2)", notNull: true },
    ]);
    expect(invoice.sampleRows.map(({ Id }) => Id)).toEqual([10, 30]);

    const count = "SELECT count(*) AS n FROM Invoice";
    expect(await rows(count, 2)).toEqual([{ n: 1901 }]);
    expect(await rows(count, "1 OR 1")).toEqual([{ n: 0 }]);
    change(path, "INSERT INTO Invoice (CustomerId, Total) VALUES (1, 1)");
    expect(await rows(count)).toEqual([{ n: 3 }]);
  });

  it("keeps quiet about a row on which a condition fails", async () => {
    const tables = { Invoice: "json_extract('{}', Extra) OR CustomerId = :customerId" };
    const { attempt } = await dataTools({ databases: { mine: scoped(databaseWith(OWN + OTHERS), tables) } });
    const answer = await attempt("mine.query", { sql: "SELECT * FROM Invoice", customerId: 1 });
    expect(answer.code).toBe("scope_failed");
    expect(answer.message).not.toContain("SECRET");
  });

  it("binds its argument, and runs nothing without a value", async () => {
    const databases = { mine: scoped(databaseWith(OWN + OTHERS)) };
    const { data, tool } = await dataTools({ databases });
    expect(data.tools.map(({ bound }) => bound)).toEqual([["customerId"], ["customerId"], ["customerId"]]);
    for (const customerId of [null, "", true, [1], {}]) {
      expect(tool("mine.tables").finalArgs({ customerId }).ok).toBe(false);
    }

    const { run } = await startEngine({ databases });
    const args = { sql: "SELECT Id FROM Invoice", customerId: "{{ customer }}" };
    const graph = chain(
      "mine",
      [field("customer", "integer"), field("result", "object")],
      node("ask", "tool", { tool: "mine.query", args, saveAs: "result" }),
    );
    expect((await run(graph, { customer: 1 })).state.result.rows).toEqual([{ Id: 10 }, { Id: 30 }]);
    expect((await run(graph, {})).error.code).toBe("invalid_arguments");
  });

  it("is refused at start if it could not do what it says", async () => {
    const path = databaseWith(OWN);
    const message = async (config) => (await refusal(dataTools(config))).message;
    for (const [tables, said] of [
      [{ Invoice: "CustomerId = 1" }, "only parameter is :customerId"],
      [{ Invoice: "CustomerId = :customer" }, "only parameter is :customerId"],
      [{ Invoice: "Shared" }, 'expected "shared"'],
      [{ Invoice: "Customer = :customerId" }, "no such column: Customer"],
      [{ Invoices: "shared" }, 'Did you mean "Invoice"?'],
      [{ Invoice: "CustomerId = :customerId", invoice: "shared" }, "listed twice"],
    ]) {
      expect(await message({ databases: { mine: scoped(path, tables) } })).toContain(said);
    }
    expect(await message({ databases: { mine: { path, scope: undefined } } })).toContain("drop the restriction");
    const databases = { mine: scoped(path) };
    const sql = { database: "mine", statement: "SELECT * FROM Invoice" };
    expect(await message({ databases, tools: { all: { sql } } })).toContain("has a scope");
    const collections = { all: { database: "mine", query: "SELECT Id AS id, Email AS text FROM Customer" } };
    expect(await message({ databases, collections })).toContain("has a scope");
  });
});
