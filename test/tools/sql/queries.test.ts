import { linkSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadConfig } from "../../../src/config/load.ts";
import { createEngine, validateGraph } from "../../../src/index.ts";
import { folderWith } from "../../config/support.ts";
import { change, databaseWith, dataTools, ENDLESS } from "../../support/data.ts";
import { refusal, startEngine } from "../../support/engine.ts";
import { chain, field, node } from "../../support/graphs.ts";

const SHOP = `
  CREATE TABLE Maker (MakerId INTEGER PRIMARY KEY AUTOINCREMENT, Name TEXT NOT NULL);
  CREATE TABLE Item (ItemId INTEGER PRIMARY KEY, Name TEXT, MakerId INTEGER REFERENCES Maker (MakerId), Photo BLOB);
  CREATE VIEW Cheap AS SELECT Name FROM Item;
  CREATE VIRTUAL TABLE Notes USING fts5 (body);
  INSERT INTO Notes VALUES ('handle with care');
  INSERT INTO Maker VALUES (1, 'Acme');
  INSERT INTO Item VALUES (1, printf('%.300c', 'x'), 1, zeroblob(5000));
  INSERT INTO Item SELECT value, 'item ' || value, 1, NULL FROM generate_series(2, 500);`;

async function shop(settings = {}, script = SHOP) {
  const path = databaseWith(script);
  const tools = await dataTools({ databases: { shop: { path, ...settings } } });
  return {
    ...tools,
    path,
    query: (sql) => tools.value("shop.query", { sql }),
    tryQuery: (sql) => tools.attempt("shop.query", { sql }),
  };
}

const queryGraph = (tool = "shop.query") =>
  chain(
    "ask",
    [field("sql", "string"), field("result", "object")],
    node("ask", "tool", { tool, args: { sql: "{{ sql }}" }, saveAs: "result" }),
  );

describe("a declared database", () => {
  it("lists and describes its tables, with short samples", async () => {
    const { value, attempt } = await shop({ sampleRows: 2 });
    expect(await value("shop.tables")).toEqual([
      { name: "Cheap", kind: "view" },
      { name: "Item", kind: "table" },
      { name: "Maker", kind: "table" },
      { name: "Notes", kind: "table" },
    ]);
    const [item, notes] = await value("shop.describe", { tables: ["item", "Notes"] });
    expect(item).toEqual({
      name: "Item",
      kind: "table",
      columns: [
        { name: "ItemId", type: "INTEGER", primaryKey: true },
        { name: "Name", type: "TEXT" },
        { name: "MakerId", type: "INTEGER", references: "Maker.MakerId" },
        { name: "Photo", type: "BLOB" },
      ],
      sampleRows: [
        { ItemId: 1, Name: `${"x".repeat(100)}…`, MakerId: 1, Photo: "(5000 bytes)" },
        { ItemId: 2, Name: "item 2", MakerId: 1, Photo: null },
      ],
    });
    expect(notes.sampleRows).toEqual([{ body: "handle with care" }]);
    expect((await attempt("shop.describe", { tables: ["Itme"] })).message).toContain('Did you mean "Item"?');
  });

  it("runs what an analyst writes", async () => {
    const { query } = await shop();
    for (const [sql, rows] of [
      ["-- first\nselect count(*) AS n from Item; -- done\n;", [{ n: 500 }]],
      ["SELECT ItemId FROM Item ORDER BY ItemId DESC LIMIT 2 -- last", [{ ItemId: 500 }, { ItemId: 499 }]],
      [`SELECT ';' AS "a;b", 'it''s :x' AS [c?] /* ; */`, [{ "a;b": ";", "c?": "it's :x" }]],
      ["WITH t(v) AS (VALUES (2), (3)) SELECT sum(v) OVER (ORDER BY v) AS s FROM t", [{ s: 2 }, { s: 5 }]],
      ["SELECT value ->> 'a' AS a FROM json_each('[{\"a\":1}]')", [{ a: 1 }]],
      ["SELECT name FROM pragma_table_info('Cheap')", [{ name: "Name" }]],
      ["SELECT highlight(Notes, 0, '<', '>') AS h FROM Notes WHERE Notes MATCH 'care'", [{ h: "handle with <care>" }]],
      ["SELECT strftime('%Y', '2024-05-01') AS y, round(sqrt(16)) AS r", [{ y: "2024", r: 4 }]],
      ["SELECT m.Name, i.Name FROM Maker m JOIN Item i ON ItemId = 2", [{ Name: "Acme", "Name:2": "item 2" }]],
      ["SELECT * FROM Item WHERE 0", []],
    ]) {
      expect((await query(sql)).rows, sql).toEqual(rows);
    }
    expect(JSON.stringify((await query("SELECT 1 AS __proto__")).rows)).toBe('[{"__proto__":1}]');
  });

  it.each(["UTF-8", "UTF-16le", "UTF-16be"])("returns every value without loss, from %s", async (encoding) => {
    const { query } = await shop({}, `PRAGMA encoding = '${encoding}'; CREATE TABLE t (x)`);
    const { rows } = await query(`SELECT 9007199254740993 AS big, -9223372036854775808 AS least,
      9007199254740991 AS safe, 0.1 AS real, 1e999 AS infinite, x'00ff' AS blob, x'' AS noBytes, '' AS noText,
      'é😀' || char(0) || 'b' AS text, NULL AS absent`);
    expect(rows).toEqual([
      {
        big: "9007199254740993",
        least: "-9223372036854775808",
        safe: 9007199254740991,
        real: 0.1,
        infinite: "Infinity",
        blob: { base64: "AP8=" },
        noBytes: { base64: "" },
        noText: "",
        text: "é😀\0b",
        absent: null,
      },
    ]);
  });

  it("returns text that is not UTF-8 as its bytes", async () => {
    const { query } = await shop({}, "CREATE TABLE t (x); INSERT INTO t VALUES (CAST(x'636166e9' AS TEXT))");
    expect((await query("SELECT x FROM t")).rows).toEqual([{ x: { base64: "Y2Fm6Q==" } }]);
  });

  it("caps rows, bytes and memory, and leaves no lock behind", async () => {
    const { query, tryQuery, path } = await shop({ maxRows: 10, maxBytes: 1000 });
    expect(await query("SELECT ItemId FROM Item LIMIT 10")).toMatchObject({ rows: { length: 10 }, truncated: false });
    expect(await query(ENDLESS.replace("count(*)", "i"))).toMatchObject({ rows: { length: 10 }, truncated: true });
    expect(await query("SELECT printf('%.400c', 'é') AS x FROM Item")).toMatchObject({
      rows: { length: 1 },
      truncated: true,
    });
    change(path, "DELETE FROM Item WHERE ItemId = 500");
    expect((await tryQuery("SELECT zeroblob(100000)")).message).toContain("first row alone is over 1000 bytes");
    expect(await tryQuery("SELECT length(randomblob(900000000))")).toMatchObject({ code: "sql_too_large" });
    expect((await query("SELECT count(*) AS n FROM Item")).rows).toEqual([{ n: 499 }]);
  });

  it("changes nothing, and reaches no other file", async () => {
    const { tryQuery, path } = await shop();
    const folder = dirname(path);
    const [other, made] = [join(folder, "other.txt"), join(folder, "made")];
    writeFileSync(other, "private");
    const before = readFileSync(path);
    for (const sql of [
      "DELETE FROM Item",
      "WITH t AS (SELECT 1) DELETE FROM Item RETURNING *",
      "WITH t AS (SELECT 1) INSERT INTO Notes VALUES ('x')",
      "SELECT 1; DELETE FROM Item",
      "SELECT 1) AS a, (SELECT 2",
      "SELECT 1\0; DELETE FROM Item",
      "PRAGMA query_only = OFF",
      "/* SELECT */ PRAGMA query_only = OFF",
      "EXPLAIN PRAGMA query_only = OFF",
      "CREATE TEMP TABLE t (x)",
      `ATTACH '${made}' AS made`,
      `VACUUM INTO '${made}'`,
      `SELECT load_extension('${made}')`,
      `SELECT writefile('${made}', 'x')`,
      `SELECT "ReadFile"('${other}')`,
      `SELECT 1 WHERE 1 IN (SELECT max(length([readfile]('${other}'))) OVER ())`,
      `SELECT sha3_query('SELECT writefile(''${made}'', 1)')`,
      `SELECT data FROM fsdir('${folder}')`,
      `SELECT 1 FROM json_each('[1]'), main.'fsdir'('${folder}')`,
      `WITH json_each AS (SELECT * FROM fsdir('${folder}')) SELECT * FROM json_each`,
      "SELECT * FROM pragma_database_list",
      "SELECT * FROM pragma_optimize",
      "SELECT fts3_tokenizer('simple')",
      "SELECT sqlite3mc_config('cipher')",
      " ; -- nothing",
    ]) {
      expect(await tryQuery(sql), sql).toMatchObject({ kind: "refused", code: "invalid_sql", retryable: false });
    }
    expect(readFileSync(path).equals(before)).toBe(true);
    expect(readdirSync(folder)).toHaveLength(2);
  });

  it("says what to correct", async () => {
    const { tryQuery } = await shop();
    for (const [sql, advice] of [
      ["SELECT * FROM Items", 'no such table: Items. Did you mean "Item"? The tables are: Cheap, Item, Maker, Notes.'],
      ["SELECT m.Nmae FROM Maker m", 'Did you mean "Name"? Maker has: MakerId, Name.'],
      ['SELECT * FROM Maker WHERE Name = "Acme"', "put it in single quotes"],
      ["SELECT Name FROM Maker, Item", "table's name or alias"],
      ["SELECT TOP 3 Name FROM Item", "SQLite's dialect"],
      ["SELECT * FROM Item WHERE ItemId = ?", "Write the value in the SQL"],
      ["SELECT 1; SELECT 2", "one statement at a time"],
      ["```sql\nSELECT 1\n```", "plain SQL"],
      ["SELECT json('{')", "malformed JSON"],
    ]) {
      expect((await tryQuery(sql)).message).toContain(advice);
    }
  });
});

describe("a database's tools in an engine", () => {
  it("answer tool nodes, and a slow query fails once with advice", async () => {
    const path = databaseWith(SHOP);
    const { run, events } = await startEngine({ databases: { shop: { path }, brief: { path, timeout: "50ms" } } });
    const slow = await run(queryGraph("brief.query"), { sql: ENDLESS });
    expect(slow.error).toMatchObject({ code: "sql_timeout", message: expect.stringContaining("Make it do less") });
    expect(await events(slow, "tool_called")).toHaveLength(1);
    const { state } = await run(queryGraph(), { sql: "SELECT Name FROM Maker" });
    expect(state.result).toEqual({ columns: ["Name"], rows: [{ Name: "Acme" }], truncated: false });
  });

  it("take tenants, a choice of tools, and an approval that no sample gets round", async () => {
    const codes = (settings) =>
      validateGraph(queryGraph(), { databases: { shop: { path: "unread.db", ...settings } } }).diagnostics.map(
        ({ code }) => code,
      );
    expect(codes({})).toEqual([]);
    expect(codes({ tenants: ["acme"] })).toEqual(["unknown_tool"]);
    expect(codes({ tools: ["tables"] })).toEqual(["unknown_tool"]);
    expect(codes({ approval: { role: "analyst" } })).toEqual(["approval_required"]);
    const { value } = await shop({ approval: { role: "analyst" } });
    expect(await value("shop.describe", { tables: ["Maker"] })).toMatchObject([{ sampleRows: [] }]);
  });

  it("are refused for the engine's own database under any name, or for a missing file", async () => {
    const { file, open } = await startEngine();
    const folder = folderWith();
    symlinkSync(file, join(folder, "soft.db"));
    linkSync(file, join(folder, "hard.db"));
    for (const path of [file, join(folder, "soft.db"), join(folder, "hard.db")]) {
      expect((await refusal(open({ databases: { own: { path } } }))).message).toContain("engine's own database");
    }
    const fresh = join(folder, "fresh.db");
    const unborn = await refusal(createEngine({ db: fresh, databases: { own: { path: fresh } } }));
    expect(unborn.message).toContain("engine's own database");
    const missing = await refusal(open({ databases: { gone: { path: fresh } } }));
    expect(missing.message).toContain("config.databases.gone.path: there is no file");
  });

  it("cannot be shadowed by another tool", async () => {
    const config = { databases: { shop: { path: "unread.db" } }, tools: { "shop.query": { run() {} } } };
    expect((await refusal(dataTools(config))).message).toContain("config.tools.shop.query");
  });

  it("find their files beside the config file", async () => {
    const config = { databases: { shop: { path: "shop.db" } }, collections: { help: { folder: "help" } } };
    const folder = folderWith({ "countersign.config.json": config });
    expect(await loadConfig(join(folder, "countersign.config.json"))).toMatchObject({
      databases: { shop: { path: join(folder, "shop.db") } },
      collections: { help: { folder: join(folder, "help") } },
    });
  });
});
