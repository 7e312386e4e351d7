import { expect, test } from "vitest";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { databaseWith, rowsIn, sqlProcessesOf } from "../support/data.ts";
import { refusal } from "../support/engine.ts";
import { everything, isAlive } from "./mcp/support.ts";

const BANK = "CREATE TABLE Account (Name TEXT, Cents INTEGER); INSERT INTO Account VALUES ('Ann', 5);";

test("one turn calls MCP, SQL, a search and memory, a write waits for approval, and closing ends every process", async () => {
  const path = databaseWith(BANK);
  const { entry, pids } = await everything.stdio();
  const credit = {
    input: { type: "object", properties: { cents: { type: "integer" } } },
    approval: { role: "manager" },
    sql: { database: "bank", statement: "UPDATE Account SET Cents = Cents + :cents" },
  };
  const { app, server } = await startAgent({
    memory: true,
    mcp: { s: { ...entry, tools: ["echo"] } },
    databases: { bank: { path } },
    collections: { names: { database: "bank", query: "SELECT rowid AS id, Name AS text FROM Account" } },
    tools: { credit },
  });
  server.reply(
    calls(
      ["s_echo", { message: "Hi" }],
      ["bank_query", { sql: "SELECT Cents FROM Account" }],
      ["names_search", { query: "Ann" }],
      ["memory_save", { key: "k", value: "v" }],
      ["credit", { cents: 10 }],
    ),
    "Done",
  );
  const tools = ["s.echo", "bank.query", "names.search", { name: "memory.save", args: { namespace: "n" } }, "credit"];
  const cents = () => rowsIn(path, "SELECT Cents FROM Account").flat();
  const paused = await app.run(agentGraph({ tools }), QUESTION);
  expect([paused.status, cents()]).toEqual(["paused", [5]]);
  const { state } = await app.decide(paused, app.manager);
  expect(state.messages.flatMap(({ status }) => status ?? [])).toEqual(Array(5).fill("ok"));
  expect(cents()).toEqual([15]);
  await app.engine.close();
  expect([sqlProcessesOf(), pids().filter(isAlive)]).toEqual([[], []]);
});

test("a server and a database cannot give tools of one name", async () => {
  const mcp = { bank: { command: process.execPath, tools: ["query"] } };
  const error = await refusal(startAgent({ mcp, databases: { bank: { path: databaseWith(BANK) } } }));
  expect(error.message).toContain('two tools are named "bank.query"');
});
