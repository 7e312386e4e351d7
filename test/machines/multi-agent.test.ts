import { expect, test } from "vitest";
import { calls } from "../support/agent.ts";
import { ADA, startStore } from "./agents-support.ts";

test("the supervisor gives each worker a task, as a child run that sees nothing else", async () => {
  const { server, say, sent, admin } = await startStore();
  server.reply(
    calls(["catalogue", { task: "Who recorded Slow Thaw?" }]),
    calls(["albums_search", { query: "slow thaw" }]),
    "Søvnløs Fjord.",
    calls(["sales", { task: "What has album 6 earned?" }]),
    calls(["store_query", { sql: "SELECT sum(UnitPrice) AS earned FROM InvoiceLine WHERE TrackId IN (15, 16)" }]),
    "3.98.",
    "Søvnløs Fjord made it, and it has earned 3.98.",
  );
  const run = await say("supervisor", "Tell me about Slow Thaw");
  expect(run.output).toBe("Søvnløs Fjord made it, and it has earned 3.98.");
  expect([sent(2).includes("Søvnløs Fjord"), sent(2).includes("Tell me")]).toEqual([true, false]);
  expect(sent(5)).toContain('"earned":3.98');
  expect(sent()).toMatch(/Søvnløs Fjord\..*3\.98\./s);
  const { items } = await admin.runs.list({ parentId: run.id });
  expect(items.map(({ graphId }) => graphId).sort()).toEqual(["catalogue-worker", "sales-worker"]);
});

test("agents hand a conversation on, and only the one with the tool can ask for a refund", async () => {
  const { server, say, sent, pending, decide, manager, events } = await startStore();
  const refund = ["refundLines", { customerId: 1, invoiceLineIds: [14], amount: 0.99 }];
  server.reply(
    calls(["transfer_to_catalogue"]),
    calls(["tracks_search", { query: "stopbit" }], refund),
    calls(["transfer_to_refunds"]),
    calls(["findPurchases", { ...ADA, track: "Stop Bit" }]),
    calls(refund),
    "It is refunded.",
  );
  const run = await say("agent-network", "Who made stopbit? I want my money back for it.");
  expect(await pending(run)).toMatchObject([{ nodeId: "refunds", calls: [{ args: refund[1] }] }]);
  expect((await decide(run, manager)).output).toBe("It is refunded.");
  expect(sent()).toMatch(/RX\/TX.*"changes":2/s);
  expect((await events(run, "edge_selected")).map(({ edgeId }) => edgeId)).toEqual([
    "reception->catalogue",
    "catalogue->refunds",
    "refunds->answered",
  ]);
});
