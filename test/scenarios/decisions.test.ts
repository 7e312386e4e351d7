import { expect, it } from "vitest";
import { z } from "zod";
import { HOUR } from "../support/clock.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { edge, field, node, refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };
const APPROVE = { decision: "approve" };

async function waiting(tool = {}, graph = refundGraph()) {
  const refund = refundTool(tool);
  const app = await startEngine({ tools: { refund: refund.tool } });
  const run = await app.run(graph, ORDER);
  return { app, run, request: (await app.pending(run))[0], calls: refund.calls };
}

it("of many approvals at once, also from two engines, one wins and the tool runs once", async () => {
  const { app, run, request, calls } = await waiting();
  const other = await app.open();
  const statuses = await Promise.all(
    [app, other, app, other, app, other].map((engine, index) =>
      engine
        .as(`manager-${index}`, "manager")
        .approvals.decide(request.id, APPROVE)
        .then(
          () => 200,
          (error) => error.status,
        ),
    ),
  );
  expect(statuses.sort()).toEqual([200, 409, 409, 409, 409, 409]);
  await other.engine.settle();
  expect([(await app.settled(run)).outcome, calls.length]).toEqual(["paid", 1]);
});

it("a decision that races the deadline in another engine has one winner", async () => {
  const { app, run, request, calls } = await waiting();
  const late = await app.open({ clock: { now: () => app.clock.now() + 48 * HOUR, schedule: () => () => {} } });
  const [, decided] = await Promise.allSettled([
    late.engine.settle(),
    app.manager.approvals.decide(request.id, APPROVE),
  ]);
  const { outcome } = await app.settled(run);
  const closings = (await app.events(run)).filter(({ event }) =>
    ["approval_granted", "approval_expired"].includes(event),
  );
  expect(closings).toHaveLength(1);
  expect([outcome, calls.length]).toEqual(decided.status === "fulfilled" ? ["paid", 1] : ["declined", 0]);
});

it.each([
  ["at its original time", 0],
  ["promptly if it is overdue", 100 * HOUR],
])("with a restart before and after it, a deadline fires once, %s", async (_name, downtime) => {
  const { app: first, run } = await waiting();
  await first.pass(24 * HOUR);
  const second = await first.restart();
  await second.pass(24 * HOUR - 1);
  expect((await second.settled(run)).status).toBe("paused");
  await second.engine.close();
  first.clock.advance(1 + downtime);
  const third = await first.open();
  expect((await third.settled(run)).outcome).toBe("declined");
  const fourth = await third.restart();
  await fourth.pass(HOUR);
  const at = new Date(Date.parse(run.createdAt) + 48 * HOUR + downtime).toISOString();
  expect(await fourth.events(run, "approval_expired")).toMatchObject([{ at }]);
});

it("a run that waits on version 1 ends on version 1", async () => {
  const { app: first, run } = await waiting();
  const second = refundGraph({ gate: { quorum: 2 } });
  second.nodes[3].config.outcome = "paid-by-version-2";
  expect((await first.admin.graphs.publish(second)).version).toBe(2);
  const app = await first.restart();
  expect(await app.decide(run, app.manager)).toMatchObject({ graphVersion: 1, outcome: "paid" });
});

it.each([
  ["Zod", z.object({ orderId: z.string(), amount: z.number(), currency: z.string().default("EUR") })],
  [
    "JSON Schema",
    { type: "object", properties: { orderId: {}, amount: { type: "number" }, currency: { default: "EUR" } } },
  ],
])("the approver sees the default that a %s adds to the arguments", async (_name, input) => {
  const { app, run, request, calls } = await waiting({ input });
  expect(request.calls[0].args).toEqual({ ...ORDER, currency: "EUR" });
  await app.decide(run, app.manager);
  expect(calls[0].args).toEqual(request.calls[0].args);
});

it("a loop through one gate asks three times, and the first decision cannot be replayed", async () => {
  const graph = refundGraph({ threshold: 0 });
  graph.stateSchema.push(field("paid", "integer", { default: 0, reducer: "sum" }));
  graph.nodes.push(node("count", "set", { values: { paid: 1 } }));
  graph.edges.splice(-1, 1, edge("pay -> count"), edge("count -> review", "paid < 3"), edge("count -> paid"));
  const { app, run, request, calls } = await waiting({}, graph);
  await app.decide(run, app.manager);
  const replayed = app.manager.approvals.decide(request.id, { ...APPROVE, digest: request.digest });
  expect([(await refusal(replayed)).code, calls.length]).toEqual(["already_decided", 1]);
  await app.decide(run, app.manager);
  expect((await app.decide(run, app.manager)).outcome).toBe("paid");
  expect((await app.admin.approvals.list({ runId: run.id, status: "approved" })).items).toHaveLength(3);
  expect(new Set(calls.map(({ context }) => context.idempotencyKey)).size).toBe(3);
});
