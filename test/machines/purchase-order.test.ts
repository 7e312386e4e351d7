import { expect, test } from "vitest";
import config, { purchaseOrderConfig } from "../../machines/purchase-order.config.mjs";
import { validateGraph } from "../../src/index.ts";
import { DAY } from "../support/clock.ts";
import { readExample, startExample } from "./support.ts";

async function order(amount: number) {
  const app = await startExample(purchaseOrderConfig, "purchase-order");
  const run = await app.start({ supplier: "S-1", amount });
  const roles = { manager: "manager", legalReview: "legal", financeReview: "finance", rework: "buyer" };
  const decide = (nodeId, decision = "approve") =>
    app.decide(run, app.as(nodeId === "rework" ? "u1" : `${roles[nodeId]}1`, roles[nodeId]), decision, nodeId);
  const waitingAt = async () => (await app.pending(run)).map(({ nodeId }) => nodeId).sort();
  return { ...app, run, decide, waitingAt };
}

test("the graph has no diagnostic, and would be refused if either specialist were enough", () => {
  const graph = readExample("purchase-order");
  expect(validateGraph(graph, config)).toEqual({ ok: true, diagnostics: [] });
  graph.nodes.find(({ id }) => id === "specialists").config.join = "any";
  expect(validateGraph(graph, config).diagnostics).toMatchObject([{ code: "approval_required", nodeId: "place" }]);
});

test.each([
  [1000, []],
  [1000.01, ["manager"]],
  [10_000, ["manager"]],
  [10_000.01, ["financeReview", "legalReview", "manager"]],
])("an order of %d is placed after %j", async (amount, gates) => {
  const { run, decide, ledger, settled } = await order(amount);
  for (const gate of gates) {
    expect(ledger()).toEqual([]);
    await decide(gate);
  }
  expect(await settled(run)).toMatchObject({ outcome: "ordered", output: { order: { amount } } });
  expect(ledger()).toMatchObject([{ supplier: "S-1", amount, terms: "net 30" }]);
});

test("after rework both specialists are asked again, and the reworked order is placed", async () => {
  const { run, decide, waitingAt, pending, ledger } = await order(50_000);
  expect(await waitingAt()).toEqual(["financeReview", "legalReview"]);
  await decide("financeReview");
  await decide("legalReview", { decision: "respond", comment: "Ask for net 60." });
  expect(await pending(run)).toMatchObject([{ nodeId: "rework", description: "Ask for net 60." }]);

  await decide("rework", { decision: "approve", edits: { terms: "net 60" } });
  await decide("legalReview");
  expect([await waitingAt(), ledger()]).toEqual([["financeReview"], []]);
  await decide("financeReview");
  expect((await decide("manager")).outcome).toBe("ordered");
  expect(ledger()).toMatchObject([{ amount: 50_000, terms: "net 60" }]);
});

const SEND_BACK = { decision: "respond", comment: "Why?" };

test.each([
  ["declined", 5000, (app) => app.decide("manager", "reject")],
  ["lapsed", 5000, (app) => app.pass(5 * DAY)],
  ["declined", 50_000, (app) => app.decide("financeReview", "reject")],
  ["lapsed", 50_000, (app) => app.pass(10 * DAY)],
  ["withdrawn", 50_000, (app) => app.decide("financeReview", SEND_BACK).then(() => app.decide("rework", "reject"))],
])("a %s order of %d is not placed, and leaves no request open", async (outcome, amount, act) => {
  const app = await order(amount);
  await act(app);
  expect([(await app.settled(app.run)).outcome, await app.waitingAt(), app.ledger()]).toEqual([outcome, [], []]);
});
