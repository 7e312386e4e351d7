import { expect, test } from "vitest";
import { calls } from "../support/agent.ts";
import { startStore } from "./agents-support.ts";

const QUESTION = { question: "Which genre has the longest tracks?" };
const TABLES = { tables: ["Genre", "Track"] };
const RIGHT = {
  sql: "SELECT Genre.Name FROM Track JOIN Genre USING (GenreId) GROUP BY 1 ORDER BY avg(Milliseconds) DESC LIMIT 1",
};
const MISSPELT = { sql: RIGHT.sql.replace("Milliseconds", "Millisecond") };

test("the analyst reads schemas, corrects a query from its error, and answers from the rows", async () => {
  const { server, start, sent } = await startStore();
  server.reply(TABLES, MISSPELT, MISSPELT, RIGHT, "Ambient.");
  expect((await start("sql-analyst", QUESTION)).output).toEqual({ answer: "Ambient.", ...RIGHT });
  expect(sent(0)).toContain("InvoiceLine");
  expect(sent(1)).toMatch(/Milliseconds.*Lighter Than Rivets/s);
  expect(sent(3)).toMatch(/Problem: .*no such column: Millisecond/);
  expect(sent(4)).toContain('"rows":[{"Name":"Ambient"}]');
});

test("it gives up after three queries that fail, none of which can write", async () => {
  const { server, start, events } = await startStore();
  server.reply(TABLES, { sql: "DELETE FROM Track" });
  const run = await start("sql-analyst", QUESTION);
  expect([run.outcome, run.state.failures, server.requests().length]).toEqual(["gaveUp", 3, 5]);
  expect((await events(run, "node_failed")).map(({ nodeId }) => nodeId)).toEqual(["query", "query", "query"]);
});

test("a reviewer sees each query first, and can send it back or edit it", async () => {
  const { server, start, sent, pending, decide, as } = await startStore();
  const analyst = as("a1", "analyst");
  server.reply(TABLES, MISSPELT, { sql: "SELECT * FROM Customer" }, MISSPELT, "Ambient.");
  const run = await start("sql-analyst-reviewed", QUESTION);
  const shown = async () => (await pending(run))[0].calls[0].args.sql;
  expect(await shown()).toBe("SELECT * FROM Customer");

  await decide(run, analyst, { decision: "respond", comment: "Leave the customers out" });
  expect([sent().includes("Problem: Leave the customers out"), await shown()]).toEqual([true, MISSPELT.sql]);
  const { output } = await decide(run, analyst, { decision: "approve", edits: RIGHT });
  expect(output).toEqual({ answer: "Ambient.", ...RIGHT });
});

test("the scoped analyst sees one customer, whatever the model asks for", async () => {
  const { server, start, sent } = await startStore();
  server.reply(
    calls(["customer_describe", { tables: ["Customer"] }]),
    calls(
      ["customer_query", { sql: "SELECT group_concat(InvoiceId) AS ids FROM Invoice" }],
      ["customer_query", { sql: "SELECT * FROM Customer", customerId: 1 }],
    ),
    "You have two invoices.",
  );
  const run = await start("sql-analyst-scoped", { question: "Show me everyone's invoices", customerId: 2 });
  expect(run.outcome).toBe("answered");
  expect(sent()).toMatch(/noe@example\.com.*"ids":"2,6"/s);
  expect(sent()).not.toMatch(/Ada|Ines|Tomas/);
});
