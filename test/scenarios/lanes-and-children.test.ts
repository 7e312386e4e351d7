import { expect, it } from "vitest";
import { startEngine } from "../support/engine.ts";
import {
  edge,
  gateLane,
  lanes,
  lineGraph,
  mapGraph,
  node,
  parentGraph,
  recordingTool,
  refundTool,
} from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };
const APPROVE = { decision: "approve" };

async function twoGates() {
  const after = recordingTool();
  const app = await startEngine({ tools: { after: after.tool } });
  const run = await app.run(
    lanes([gateLane("legal"), gateLane("finance")], { next: node("after", "tool", { tool: "after" }) }),
  );
  return { app, run, calls: after.calls };
}

async function withLine(line = lineGraph()) {
  const [refund, note] = [refundTool(), recordingTool()];
  const app = await startEngine({ tools: { refund: refund.tool, note: note.tool } });
  await app.admin.graphs.publish(line);
  return { app, refunds: refund.calls, notes: note.calls };
}

it("with one of two parallel gates approved, the join has not run", async () => {
  const { app, run, calls } = await twoGates();
  expect(await app.decide(run, app.manager, "approve", "legal")).toMatchObject({
    status: "paused",
    currentNodes: ["finance"],
  });
  expect(calls).toEqual([]);
});

it("two parallel gates approved at the same moment, in two engines, both count and the join runs once", async () => {
  const { app, run, calls } = await twoGates();
  const other = await app.open();
  const [legal, finance] = await app.pending(run);
  await Promise.all([
    app.manager.approvals.decide(legal.id, APPROVE),
    other.manager.approvals.decide(finance.id, APPROVE),
  ]);
  await other.engine.settle();
  expect([(await app.settled(run)).outcome, calls.length]).toEqual(["joined", 1]);
});

it("with one of three mapped items approved, two stay pending", async () => {
  const { app, refunds } = await withLine();
  const run = await app.run(mapGraph(), { amounts: [201, 202, 203] });
  const [first, second, third] = await app.pending(run);
  await app.manager.approvals.decide(second.id, APPROVE, { wait: 30 });
  expect([await app.pending(run), refunds.map(({ args }) => args.amount)]).toEqual([[first, third], [202]]);
});

it("a child's effect runs once although the server restarts while the child waits", async () => {
  const line = lineGraph();
  line.nodes.push(node("note", "tool", { tool: "note" }));
  line.edges[0].target = "note";
  line.edges.push(edge("note -> review"));
  const { app: first, notes } = await withLine(line);
  const run = await first.run(parentGraph("order", "line"), ORDER);
  const app = await first.restart();
  expect([(await app.decide(run, app.manager)).status, notes.length]).toEqual(["completed", 1]);
});

it("a parent gets the output that its child has after a wait", async () => {
  const { app } = await withLine();
  const run = await app.run(parentGraph("order", "line"), ORDER);
  expect((await app.decide(run, app.manager, { ...APPROVE, edits: { amount: 150 } })).output).toBe(150);
});

it("a parent finishes when its child is approved from another engine, and is running until then", async () => {
  const { app } = await withLine();
  const run = await app.run(parentGraph("order", "line"), ORDER);
  const [request] = await app.pending(run);
  await (await app.open()).manager.approvals.decide(request.id, APPROVE);
  expect(await app.admin.runs.get(run.id, { wait: 30 })).toMatchObject({ status: "completed", output: 250 });
});

it("a gate two subgraphs down is listed on the root run and can be decided", async () => {
  const { app } = await withLine();
  await app.admin.graphs.publish(parentGraph("order", "line"));
  const run = await app.run(parentGraph("top", "order"), ORDER);
  expect([run.status, (await app.manager.runs.get(run.id)).id]).toEqual(["paused", run.id]);
  expect((await app.manager.approvals.list({ runId: run.id })).items).toMatchObject([
    { graphId: "line", nodeId: "review" },
  ]);
  expect((await app.decide(run, app.manager)).output).toBe(250);
});
