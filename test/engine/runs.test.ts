import { describe, expect, it } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { chain, edge, edges, field, node, recordingTool, refundGraph, refundTool } from "../support/graphs.ts";

const counter = (limit, rest = {}) => ({
  id: "counter",
  stateSchema: [field("count", "integer", { default: 0, reducer: "sum" })],
  nodes: [node("start", "start"), node("add", "set", { values: { count: 1 } }), node("done", "end")],
  edges: edges("start -> add", edge("add -> add", limit), "add -> done"),
  ...rest,
});

describe("a run", () => {
  it("waits for its approval, makes the call, and tells how it went", async () => {
    const refund = refundTool();
    const app = await startEngine({ tools: { refund: refund.tool } });
    const paused = await app.run(refundGraph(), { orderId: "A1", amount: 250 });
    expect(paused).toMatchObject({ status: "paused", step: 1, currentNodes: ["review"], graphVersion: 1, error: null });
    expect(refund.calls).toEqual([]);

    const done = await app.decide(paused, app.manager);
    expect(done).toMatchObject({ status: "completed", outcome: "paid", output: { receipt: { ok: true } }, step: 3 });
    expect(refund.calls.map(({ args }) => args)).toEqual([{ orderId: "A1", amount: 250 }]);
    const events = await app.events(done);
    expect(events.map(({ seq }) => seq)).toEqual(events.map((_, index) => index + 1));
    expect(events.map(({ event, nodeId }) => `${event} ${nodeId ?? ""}`.trim())).toEqual([
      ...["run_started", "node_started start", "node_completed start", "edge_selected start"],
      ...["node_started review", "approval_requested review"],
      ...["decision_recorded review", "approval_granted review", "node_completed review", "edge_selected review"],
      ...["node_started pay", "tool_called pay", "tool_completed pay", "node_completed pay", "edge_selected pay"],
      ...["node_started paid", "node_completed paid", "run_completed"],
    ]);
    expect(events[3]).toMatchObject({ source: "start", target: "review", reason: "amount = 250 > 100" });
    expect(await app.admin.runs.snapshot(done.id)).toMatchObject({ status: "done", value: "paid" });
  });

  it("takes the unconditional edge last, wherever it is listed", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const graph = refundGraph();
    graph.edges.reverse();
    expect((await app.run(graph, { orderId: "A1", amount: 250 })).status).toBe("paused");
    const small = await app.run(graph, { orderId: "A1", amount: 100 });
    expect(small.outcome).toBe("paid");
    expect((await app.events(small, "edge_selected"))[0].reason).toBe("otherwise: amount = 100, not > 100");
  });

  it("holds its answer, when asked, until it is no longer running", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    await app.admin.graphs.publish(refundGraph());
    const start = { graph: "refund", input: { orderId: "A1", amount: 5 } };
    expect((await app.admin.runs.start(start)).status).toBe("running");
    expect((await app.admin.runs.start(start, { wait: 30 })).status).toBe("completed");
  });

  it.each([
    [{ orderId: "A1" }, "input.amount is required"],
    [{ orderId: "A1", amount: "12" }, 'input.amount must be a number, but is the string "12"'],
    [{ orderId: "A1", amount: 1, amuont: 2 }, 'Did you mean "amount"?'],
    [{ orderId: "A1", amount: 1, approved: true }, "input.approved is internal"],
    [{ orderId: "A1", amount: Number.NaN }, "run.input.amount is NaN"],
  ])("is not started by the input %j", async (input, message) => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const graph = refundGraph();
    graph.stateSchema.push(field("approved", "boolean", { internal: true }));
    await app.admin.graphs.publish(graph);
    const error = await refusal(app.admin.runs.start({ graph: "refund", input }));
    expect([error.status, error.message]).toEqual([422, expect.stringContaining(message)]);
    expect((await app.admin.runs.list()).items).toEqual([]);
  });

  it("starts once for one idempotency key, also from two engines at once", async () => {
    const refund = refundTool();
    const app = await startEngine({ tools: { refund: refund.tool } });
    const other = await app.open();
    await app.admin.graphs.publish(refundGraph());
    const start = { graph: "refund", input: { orderId: "A1", amount: 5 } };
    const runs = await Promise.all(
      [app, other, app, other].map(({ admin }) => admin.runs.start(start, { idempotencyKey: "k", wait: 30 })),
    );
    expect(new Set(runs.map(({ id }) => id)).size).toBe(1);
    expect(refund.calls).toHaveLength(1);
    const different = { ...start, input: { orderId: "A2", amount: 5 } };
    expect((await refusal(app.admin.runs.start(different, { idempotencyKey: "k" }))).code).toBe("idempotency_mismatch");
    const someoneElse = await app.as("rae", "requester").runs.start(start, { idempotencyKey: "k" });
    expect(someoneElse.id).not.toBe(runs[0].id);
  });

  it("combines writes through each field's reducer", async () => {
    const app = await startEngine();
    const fields = [
      field("total", "number", { reducer: "sum" }),
      field("tags", "array", { reducer: "append" }),
      field("facts", "object", { reducer: "merge" }),
      field("chat", "messages"),
      field("note", "string"),
    ];
    const say = (id, content) => ({ id, role: "user", content });
    const first = { total: 0.1, tags: "a", facts: { x: 1, y: 1 }, chat: [say("1", "hi"), say("2", "ho")], note: "n" };
    const second = { total: 0.2, tags: ["b", "c"], facts: { y: 2 }, chat: say("1", "hello"), note: null };
    const run = await app.run(
      chain("sums", fields, node("a", "set", { values: first }), node("b", "set", { values: second })),
    );
    expect(run.state).toEqual({
      total: 0.3,
      tags: ["a", "b", "c"],
      facts: { x: 1, y: 2 },
      chat: [say("1", "hello"), say("2", "ho")],
    });
  });

  it("never evaluates a value a second time", async () => {
    const app = await startEngine();
    const graph = chain("copy", undefined, node("copy", "set", { values: { a: "{{ text }}", b: "<{{ text }}>" } }));
    const { state } = await app.run(graph, { text: "{{ secret }}", secret: "s" });
    expect(state).toMatchObject({ a: "{{ secret }}", b: "<{{ secret }}>" });
  });

  it("fails rather than slip down the fallback when a condition cannot be evaluated", async () => {
    const app = await startEngine();
    const graph = chain("unset", [field("score", "number")]);
    graph.nodes.push(node("high", "end"));
    graph.edges.push(edge("start -> high", "score > 5"));
    const run = await app.run(graph);
    expect(run).toMatchObject({ status: "failed", error: { code: "expression_failed", nodeId: "start" } });
    expect(run.error.message).toContain("score is unset");
  });

  it("refuses a write that does not fit its field, and keeps the state", async () => {
    const lookup = recordingTool({ run: async () => "seven" });
    const app = await startEngine({ tools: { lookup: lookup.tool } });
    const graph = chain("typed", [field("n", "integer")], node("get", "tool", { tool: "lookup", saveAs: "n" }));
    const run = await app.run(graph, { n: 1 });
    expect(run).toMatchObject({ status: "failed", state: { n: 1 }, error: { code: "invalid_write", nodeId: "get" } });
  });

  it("cannot be changed through what the library hands out or takes in", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const input = { orderId: "A1", amount: 250, receipt: { n: 1 } };
    const run = await app.run(refundGraph(), input);
    input.receipt.n = 2;
    run.state.receipt.n = 3;
    expect((await app.admin.runs.get(run.id)).state.receipt).toEqual({ n: 1 });
  });
});

describe("limits", () => {
  it("stop an endless loop with its state kept, and a retry gives it a new allowance", async () => {
    const app = await startEngine();
    const run = await app.run(counter("count < 15", { maxSteps: 10 }));
    expect(run).toMatchObject({ status: "failed", state: { count: 9 }, error: { code: "step_limit", nodeId: "add" } });
    expect(await app.admin.runs.retry(run.id)).toMatchObject({ status: "completed", state: { count: 15 } });
  });

  it("apply to an end as to any node", async () => {
    const app = await startEngine();
    const run = await app.run(counter("count < 2", { maxSteps: 3 }));
    expect(run).toMatchObject({ status: "failed", currentNodes: ["done"], error: { code: "step_limit" } });
    expect(await app.admin.runs.retry(run.id)).toMatchObject({ status: "completed", state: { count: 2 } });
  });

  it("let a loop leave in time through run.remainingSteps", async () => {
    const app = await startEngine();
    const run = await app.run(counter("run.remainingSteps > 1", { maxSteps: 10 }));
    expect(run).toMatchObject({ status: "completed", state: { count: 8 } });
  });

  it("cut a long loop of instant nodes into several steps", async () => {
    const app = await startEngine();
    const run = await app.run(counter("count < 2000", { maxSteps: 5000 }));
    expect(run).toMatchObject({ status: "completed", state: { count: 2000 }, step: 9 });
  });

  it("refuse state that grows too large or too deep, by name", async () => {
    const app = await startEngine({ limits: { maxStateBytes: 5000 } });
    const grow = (values) => ({
      ...counter("true"),
      stateSchema: undefined,
      nodes: [node("start", "start"), node("add", "set", { values }), node("done", "end")],
    });
    expect((await app.run(grow({ a: "{{ a }}{{ a }}" }), { a: "x" })).error.message).toContain("maxStateBytes");
    expect((await app.run(grow({ a: ["{{ a }}"] }), { a: "x" })).error.message).toContain("maxJsonDepth");
  });
});

describe("graphs", () => {
  it("get a new version only when their content changes", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const publish = async (graph) => (await app.admin.graphs.publish(graph)).version;
    expect(await publish({ ...refundGraph(), version: 7 })).toBe(1);
    expect(await publish({ ...refundGraph(), layout: { start: { x: 1, y: 2 } } })).toBe(1);
    expect(await publish(refundGraph({ threshold: 50 }))).toBe(2);
    expect(await publish(refundGraph())).toBe(3);
    expect((await app.admin.graphs.get("refund", 2)).graph.edges[0].condition.value).toBe(50);
    const firstPage = await app.admin.graphs.versions("refund", { limit: 2 });
    const secondPage = await app.admin.graphs.versions("refund", { cursor: firstPage.next });
    expect([...firstPage.items, ...secondPage.items].map(({ version }) => version)).toEqual([3, 2, 1]);
  });

  it("get distinct versions when published at once", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const published = await Promise.all(
      [10, 20, 30].map((threshold) => app.admin.graphs.publish(refundGraph({ threshold }))),
    );
    expect(published.map(({ version }) => version).sort()).toEqual([1, 2, 3]);
  });

  it("are not published with a bypass, and not started once the floor has outgrown them", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const refused = await refusal(app.admin.graphs.publish(refundGraph({ threshold: 1000 })));
    expect(refused.diagnostics).toMatchObject([{ code: "approval_required", nodeId: "pay", path: ["start", "pay"] }]);
    expect((await app.admin.graphs.list()).items).toEqual([]);

    await app.admin.graphs.publish(refundGraph());
    const stricter = await app.restart({ tools: { refund: refundTool({ approval: { roles: ["manager"] } }).tool } });
    const error = await refusal(stricter.admin.runs.start({ graph: "refund", input: { orderId: "A1", amount: 5 } }));
    expect(error.diagnostics[0].code).toBe("approval_required");
  });

  it("are saved as drafts even when invalid, and two editors cannot overwrite each other", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const { drafts } = app.as("dee", "designer");
    const first = await drafts.save("refund", { graph: refundGraph({ threshold: 1000 }) });
    expect(first).toMatchObject({ revision: 1, ok: false, diagnostics: [{ code: "approval_required" }] });
    expect(await drafts.save("refund", { graph: refundGraph(), revision: 1 })).toMatchObject({ revision: 2, ok: true });
    expect((await refusal(drafts.save("refund", { graph: {}, revision: 1 }))).code).toBe("stale_draft");
    expect((await drafts.list()).items).toMatchObject([{ id: "refund", revision: 2, updatedBy: "dee" }]);
    await drafts.delete("refund");
    expect((await refusal(drafts.get("refund"))).status).toBe(404);
  });
});

it("a list of runs or requests refuses a cursor that it cannot have given out", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  for (const orderId of ["A1", "A2"]) await app.run(refundGraph(), { orderId, amount: 250 });
  for (const list of [app.admin.runs.list, app.admin.approvals.list]) {
    const { next } = await list({ limit: 1 });
    expect((await list({ cursor: next })).items).toHaveLength(1);
    expect((await refusal(list({ cursor: "null" }))).message).toContain("query.cursor");
  }
});
