import { expect, test } from "vitest";
import { purchaseOrderConfig } from "../../machines/purchase-order.config.mjs";
import { releaseGateConfig } from "../../machines/release-gate.config.mjs";
import { describeBacktest, OutcomeUnknownError } from "../../src/index.ts";
import { readExample, startExample } from "../machines/support.ts";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { DAY, HOUR, SECOND } from "../support/clock.ts";
import { hangingCall, startEngine } from "../support/engine.ts";
import { gateLane, lanes, lineGraph, mapGraph, refundGraph, refundTool, stepLane } from "../support/graphs.ts";

const backtest = async ({ admin }, graph, more = {}) =>
  (await admin.backtests.run({ graph, ...more })).runs.toReversed();

async function expectNoDifference(app, graph, count: number) {
  const runs = await backtest(app, graph);
  expect([runs.length, runs.filter(({ verdict }) => verdict !== "same")]).toEqual([count, []]);
}

/** A small refund, and three that were approved with an edit, rejected and left to expire. */
async function refunds() {
  const refund = refundTool({ approval: { roles: ["manager"], when: "amount > 1000" } });
  const app = await startEngine({ tools: { refund: refund.tool } });
  const start = (amount) => app.run(refundGraph(), { orderId: "A1", amount });
  await start(60);
  const [approved, rejected] = [await start(150), await start(180), await start(900)];
  await app.pass(5 * HOUR);
  await app.decide(approved, app.manager);
  await app.decide(rejected, app.manager, "reject");
  await app.pass(2 * DAY);
  await app.decide(await start(800), app.manager, { decision: "approve", edits: { amount: 700 } });
  return { ...app, paid: refund.calls };
}

test("an unchanged graph shows no difference, and nothing is called or stored", async () => {
  const app = await refunds();
  const before = [app.paid.length, await app.engine.verifyAudit()];
  await expectNoDifference(app, refundGraph(), 5);
  expect([app.paid.length, await app.engine.verifyAudit()]).toEqual(before);
  const first = await app.admin.backtests.run({ graph: refundGraph(), limit: 3 });
  expect([first.runs.length, (await backtest(app, refundGraph(), { cursor: first.next })).length]).toEqual([3, 2]);
  await expect(backtest(app, refundGraph(), { cursor: "2" })).rejects.toMatchObject({ status: 422 });
  expect(await app.as("d1", "designer").backtests.run({ graph: refundGraph() })).toMatchObject({
    scope: "own",
    runs: [],
  });
});

test("a higher threshold shows who would no longer need approval, even where the call was never made", async () => {
  const runs = await backtest(await refunds(), refundGraph({ threshold: 200 }));
  expect(runs.slice(1, 3)).toMatchObject([
    { verdict: "different", changes: ["approval_removed", "path"] },
    { verdict: "undetermined", changes: ["approval_removed"], before: { ending: "declined" } },
  ]);
  expect(describeBacktest(runs)).toContain("2 of 5 runs would no longer need approval.");
});

test("no decision is made up for a new request, another role, a larger quorum or a later deadline", async () => {
  const app = await refunds();
  const verdicts = async (change) =>
    (await backtest(app, refundGraph(change))).map(({ verdict }) => verdict[0]).join("");
  expect((await backtest(app, refundGraph({ threshold: 50 })))[0]).toMatchObject({
    verdict: "undetermined",
    changes: ["approval_added"],
  });
  expect(await verdicts({ gate: { users: ["other"] } })).toBe("suusu");
  expect(await verdicts({ gate: { quorum: 2 } })).toBe("sussu");
  expect(await verdicts({ gate: { expiresIn: "9 days" } })).toBe("sssus");
  expect(await verdicts({ gate: { expiresIn: "1h" } })).toBe("sdsss");
  expect(await verdicts({ pay: { args: { orderId: "X{{ orderId }}", amount: "{{ amount }}" } } })).toBe("uuuuu");
});

test("agents replay from their record, threads included, and a changed prompt has none", async () => {
  const { app, server, lookups, refunds } = await startAgent();
  server.reply(
    calls(["lookup", { orderId: "A1" }], ["refund", { orderId: "A1", amount: 250 }]),
    "Refunded.",
    "Welcome.",
  );
  await app.decide(await app.run(agentGraph(), QUESTION, { threadId: "t" }), app.manager);
  await app.run(agentGraph(), QUESTION, { threadId: "t" });
  await expectNoDifference(app, agentGraph(), 2);
  expect((await backtest(app, agentGraph({ system: "Be brief." }))).map(({ verdict }) => verdict)).toEqual([
    "undetermined",
    "undetermined",
  ]);
  expect([server.requests().length, lookups.length, refunds.length]).toEqual([3, 1, 1]);
});

test("children, races between lanes and aborted calls replay as they went", async () => {
  const hanging = hangingCall();
  const app = await startEngine({ tools: { refund: refundTool().tool, hang: { run: hanging.run } } });
  await app.admin.graphs.publish(lineGraph());
  const batch = await app.run(mapGraph({ concurrency: 2 }), { amounts: [500, 5, 500, 7] });
  for (const [index, request] of (await app.pending(batch)).toReversed().entries())
    await app.manager.approvals.decide(request.id, { decision: index === 0 ? "reject" : "approve" });
  await app.engine.settle();
  await expectNoDifference(app, mapGraph({ concurrency: 2 }), 1);

  const race = lanes([gateLane("a"), gateLane("b"), stepLane("c", "tool", { tool: "hang" })], { join: "any" });
  await app.admin.graphs.publish(race);
  const run = await app.admin.runs.start({ graph: "lanes" });
  await hanging.started;
  await app.decide(run, app.manager, "approve", "b");
  await expectNoDifference(app, race, 1);
});

test("failures, retries and unknown outcomes replay, and a corrected run is skipped", async () => {
  const faults = [
    new Error("declined"),
    new Error("declined"),
    null,
    new OutcomeUnknownError("lost"),
    new OutcomeUnknownError("lost"),
  ];
  const run = () => (faults[0] ? Promise.reject(faults.shift()) : (faults.shift() ?? { ok: true }));
  const app = await startEngine({ tools: { refund: refundTool({ run }).tool } });
  const start = (amount = 5) => app.run(refundGraph(), { orderId: "A1", amount });
  await start();
  await app.settled(await app.admin.runs.retry((await start()).id));
  await start();
  await app.settled(await app.admin.runs.retry((await start()).id, { result: { ok: true } }));
  await expectNoDifference(app, refundGraph(), 4);

  await app.decide(await app.admin.runs.correct((await start(500)).id, { state: { amount: 400 } }), app.manager);
  expect((await backtest(app, refundGraph())).at(-1)).toMatchObject({
    verdict: "skipped",
    reason: "Its state was corrected.",
  });
});

test("signals, waits, downtime and rework replay", async () => {
  const app = await startExample(releaseGateConfig, "release-gate");
  for (const [version, pause] of [
    ["1", 600 * SECOND],
    ["2-broken", 600 * SECOND],
    ["3", 2 * HOUR],
  ]) {
    const run = await app.start({ service: "api", version });
    await app.admin.runs.signal(run.id, "ci", { passed: true });
    await app.decide(run, app.as("r1", "release-manager"));
    await app.pass(pause);
  }
  await expectNoDifference(app, readExample("release-gate"), 3);

  const orders = await startExample(purchaseOrderConfig, "purchase-order");
  const order = await orders.start({ supplier: "S", amount: 20_000 });
  await orders.decide(order, orders.as("f", "finance"), "approve", "financeReview");
  await orders.decide(order, orders.as("l", "legal"), { decision: "respond", comment: "Net 60" }, "legalReview");
  await orders.decide(order, orders.as("b", "buyer"), { decision: "approve", edits: { terms: "net 60" } });
  await orders.pass(11 * DAY);
  await expectNoDifference(orders, readExample("purchase-order"), 1);
});
