import { existsSync, statSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { change, databaseWith, dataTools, ENDLESS, rowsIn, sqlProcessesOf } from "../../support/data.ts";
import { refusal, startEngine } from "../../support/engine.ts";
import { edges, node } from "../../support/graphs.ts";

const BANK = `
  CREATE TABLE Account (Id INTEGER PRIMARY KEY, Code TEXT, Balance INTEGER CHECK (Balance >= 0));
  CREATE TABLE Entry (Key TEXT UNIQUE, AccountId REFERENCES Account (Id) DEFERRABLE INITIALLY DEFERRED, Data);
  INSERT INTO Account VALUES (1, '7', 100), (2, '8', 0);`;
const approval = { role: "manager" };
const takes = (...names) => ({ type: "object", properties: Object.fromEntries(names.map((name) => [name, {}])) });

function bank(tool, sql, database = {}) {
  const path = databaseWith(BANK);
  const config = {
    databases: { bank: { path, ...database } },
    tools: { t: { ...tool, sql: { database: "bank", ...sql } } },
  };
  return { path, config, balances: () => rowsIn(path, "SELECT Balance FROM Account").flat() };
}

/** Writes more than the page cache holds, so that the file is half changed, and then never ends. */
const STUCK = {
  statements: ["UPDATE Account SET Balance = 0", "INSERT INTO Entry (Data) VALUES (randomblob(8000000))", ENDLESS],
};
const halfWritten = (path) => vi.waitFor(() => expect(statSync(path).size).toBeGreaterThan(1e6), { timeout: 30_000 });

describe("a declared statement", () => {
  it("takes its arguments as values, never as SQL", async () => {
    const statement = `SELECT Id, :flag AS flag, @list AS list, $absent AS absent, :constructor AS c, :text AS text
      FROM Account WHERE Code = :code AND :code IS NOT NULL`;
    const { config } = bank(
      { input: takes("code", "flag", "list", "absent", "constructor", "text") },
      { statement },
      { tenants: ["Acme"] },
    );
    const { value, tool } = await dataTools(config);
    expect(await value("t", { code: 7, flag: true, list: [1, "a"], text: "a\0'; --" })).toEqual({
      columns: ["Id", "flag", "list", "absent", "c", "text"],
      rows: [{ Id: 1, flag: 1, list: '[1,"a"]', absent: null, c: null, text: "a\0'; --" }],
      truncated: false,
      changes: 0,
    });
    expect((await value("t", { code: "' OR 1 --" })).rows).toEqual([]);
    expect(tool("t")).toMatchObject({ idempotent: true, tenants: ["acme"] });
  });

  it("commits all of its statements or none", async () => {
    const statements = [
      { statement: "UPDATE Account SET Balance = Balance + :amount WHERE Id = :to", orFail: "No such account." },
      "UPDATE Account SET Balance = Balance - :amount WHERE Id = 1 RETURNING Balance",
      "INSERT INTO Entry VALUES (:idempotencyKey, :noted, NULL)",
    ];
    const { config, balances, path } = bank({ approval, input: takes("amount", "to", "noted") }, { statements });
    const { attempt, value, tool } = await dataTools(config);
    const refused = (code) => ({ kind: "refused", code });
    expect(await attempt("t", { amount: 101, to: 2 })).toMatchObject(refused("sql_constraint"));
    expect(await attempt("t", { amount: 1, to: 2, noted: 9 })).toMatchObject(refused("sql_constraint"));
    expect(await attempt("t", { amount: 1, to: 9 })).toMatchObject({
      ...refused("no_rows"),
      message: "No such account.",
    });
    expect(balances()).toEqual([100, 0]);
    expect(await value("t", { amount: 30, to: 2 })).toMatchObject({ rows: [{ Balance: 70 }], changes: 3 });
    expect(balances()).toEqual([70, 30]);
    expect(rowsIn(path, "SELECT Key FROM Entry")).toEqual([["key-1"]]);
    expect(tool("t").idempotent).toBe(false);
  });

  it("loses no write after it has found the database locked", async () => {
    const { config, balances, path } = bank({ approval }, { statement: "UPDATE Account SET Balance = Balance + 1" });
    const { attempt, value } = await dataTools(config);
    const { default: Database } = await import("libsql");
    const holder = new Database(path);
    holder.exec("BEGIN IMMEDIATE");
    expect(await attempt("t")).toMatchObject({ kind: "refused", code: "database_unavailable", retryable: true });
    holder.exec("ROLLBACK");
    holder.close();
    await value("t");
    expect(balances()).toEqual([101, 1]);
  });

  it("needs an approval if SQLite says that it writes, whatever it looks like", async () => {
    const statements = ["SELECT 1", "WITH t AS (SELECT 1) /* SELECT */ DELETE FROM Entry"];
    const { message } = await refusal(dataTools(bank({}, { statements }).config));
    expect(message).toContain("config.tools.t.sql.statements[1]: it writes to the database");
    const { value } = await dataTools(bank({}, { statement: `SELECT replace('DELETE', 'E', '') AS "update"` }).config);
    expect((await value("t")).rows).toEqual([{ update: "DLT" }]);
  });

  it("is refused at start if it is faulty", async () => {
    for (const [statement, said] of [
      ["SELECT * FROM Account WHERE Id = :idd", 'not one of the tool\'s arguments. Did you mean "id"?'],
      ["SELECT * FROM Account WHERE Id = ?", "write :name in place of ?"],
      ["SELECT * FROM Acount", 'Did you mean "Account"?'],
      ["SELECT 1; SELECT 2", "one statement at a time"],
      ["COMMIT", "must begin with"],
      ["SELECT writefile(:id, 1)", "writefile() is not allowed"],
    ]) {
      expect((await refusal(dataTools(bank({ input: takes("id") }, { statement }).config))).message).toContain(said);
    }
    const misnamed = bank({}, { database: "bnak", statement: "SELECT 1" });
    expect((await refusal(dataTools(misnamed.config))).message).toContain('Did you mean "bank"?');
  });

  it("is checked again when it runs, since a trigger may have been added", async () => {
    const { config, path, balances } = bank({ approval }, { statement: "UPDATE Account SET Balance = 1" });
    const { attempt } = await dataTools(config);
    change(path, "CREATE TRIGGER t AFTER UPDATE ON Account BEGIN SELECT sha3('x'); END");
    expect(await attempt("t")).toMatchObject({ kind: "refused", code: "invalid_sql" });
    expect(balances()).toEqual([100, 0]);
  });

  it.each([
    ["an abort", (controller) => controller.abort()],
    ["a kill", () => process.kill(sqlProcessesOf()[0], "SIGKILL")],
  ])("is unanswered after %s during a write, and the database can still be read", async (_name, cut) => {
    const { config, path } = bank({ approval, timeout: "1m" }, STUCK);
    const { attempt, value } = await dataTools(config);
    const controller = new AbortController();
    const answer = attempt("t", {}, controller.signal);
    await halfWritten(path);
    cut(controller);
    expect(await answer).toMatchObject({ kind: "unanswered" });
    expect(existsSync(`${path}-journal`)).toBe(true);
    expect((await value("bank.query", { sql: "SELECT max(Balance) AS b FROM Account" })).rows).toEqual([{ b: 100 }]);
  });

  it("leaves a write that timed out to an operator, but not a read", async () => {
    const graph = {
      id: "g",
      nodes: [
        node("ok", "approval", { ...approval, covers: ["do"] }),
        node("do", "tool", { tool: "t" }),
        node("end", "end"),
      ],
      edges: edges("ok -> do", "ok.rejected -> end", "do -> end"),
    };
    for (const [sql, code] of [
      [STUCK, "outcome_unknown"],
      [{ statement: ENDLESS }, "sql_timeout"],
    ]) {
      const { run, decide, manager, events } = await startEngine(bank({ approval, timeout: "100ms" }, sql).config);
      const failed = await decide(await run(graph), manager);
      expect(failed.error.code).toBe(code);
      expect(await events(failed, "tool_called")).toHaveLength(1);
    }
  });
});
