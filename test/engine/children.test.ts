import { describe, expect, it } from "vitest";
import { ToolError } from "../../src/index.ts";
import { HOUR } from "../support/clock.ts";
import { hangingCall, refusal, startEngine } from "../support/engine.ts";
import {
  chain,
  edge,
  edges,
  field,
  lanes,
  lineGraph,
  mapGraph,
  node,
  parentGraph,
  recordingTool,
  refundTool,
  stepLane,
  withErrorEdge,
} from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

async function family(tool = {}, config = {}) {
  const refund = refundTool(tool);
  const app = await startEngine({ tools: { refund: refund.tool, after: recordingTool().tool }, ...config });
  await app.admin.graphs.publish(lineGraph());
  const childrenOf = async (run) => (await app.admin.runs.list({ parentId: run.id, limit: 1000 })).items.reverse();
  return { app, calls: refund.calls, childrenOf };
}

/** Refuses an amount the first time that it sees it. */
function refusesOnce(...amounts) {
  const left = new Set(amounts);
  return async ({ amount }) =>
    left.delete(amount) ? Promise.reject(new ToolError("no funds", { code: "no_funds" })) : {};
}

describe("a subgraph", () => {
  it("runs the version that was current when its parent was published", async () => {
    const { app, childrenOf } = await family();
    await app.admin.graphs.publish(parentGraph("order", "line"));
    await app.admin.graphs.publish({ ...lineGraph(), description: "second" });
    const run = await app.admin.runs.start({ graph: "order", input: ORDER });
    expect(await childrenOf(run)).toMatchObject([{ graphVersion: 1, parentNodeId: "child" }]);
    expect(await app.admin.graphs.publish(parentGraph("order", "line"))).toMatchObject({ version: 2, created: true });
    expect((await app.admin.graphs.get("order")).pins).toEqual({ child: 2 });
  });

  it("keeps the root's requester, who cannot approve in it", async () => {
    const { app } = await family();
    await app.admin.graphs.publish(parentGraph("order", "line"));
    const rae = app.as("rae", "requester", "manager");
    const [request] = await app.pending(await rae.runs.start({ graph: "order", input: ORDER }));
    expect((await refusal(rae.approvals.decide(request.id, { decision: "approve" }))).code).toBe("self_approval");
  });

  it.each([
    [{ graph: "nowhere" }, "unknown_graph"],
    [{ version: 9 }, "unknown_graph"],
    [{ input: { orderId: "{{ orderId }}" } }, "invalid_child_input"],
    [{ input: { orderId: "{{ amount }}", amount: 1 } }, "invalid_child_input"],
    [{ input: { orderId: "a", amount: 1, amuont: 1 } }, "invalid_child_input"],
    [{ saveAs: "receipt" }, "type_mismatch"],
  ])("with %j is refused at publish as %s", async (config, code) => {
    const { app } = await family();
    const { diagnostics } = await refusal(app.admin.graphs.publish(parentGraph("order", "line", config)));
    expect(diagnostics[0]).toMatchObject({ code, nodeId: "child" });
  });

  it("is not started once the floor has outgrown its child", async () => {
    const { app } = await family();
    await app.admin.graphs.publish(parentGraph("order", "line"));
    const stricter = await app.restart({ tools: { refund: refundTool({ approval: { roles: ["manager"] } }).tool } });
    expect((await refusal(stricter.admin.runs.start({ graph: "order", input: ORDER }))).message).toContain('of "line"');
  });

  it("is cancelled with its parent, in the same commit, at any depth", async () => {
    const { app } = await family();
    await app.admin.graphs.publish(parentGraph("order", "line"));
    const run = await app.run(parentGraph("top", "order"), ORDER);
    await app.admin.runs.cancel(run.id);
    expect((await app.admin.runs.list()).items.map(({ status }) => status)).toEqual([
      "cancelled",
      "cancelled",
      "cancelled",
    ]);
    expect(await app.pending(run)).toEqual([]);
    expect((await app.engine.verifyAudit()).problems).toEqual([]);
  });

  it("that fails, or is cancelled by itself, takes its parent's error edge", async () => {
    const { app, childrenOf } = await family({ run: refusesOnce(5) });
    const graph = withErrorEdge(parentGraph("order", "line"), "child");
    expect((await app.run(graph, { ...ORDER, amount: 5 })).output).toMatchObject({ code: "no_funds", nodeId: "child" });
    const run = await app.run(graph, ORDER);
    const [child] = await childrenOf(run);
    expect((await refusal(app.as("root", "requester").runs.cancel(child.id))).status).toBe(403);
    await app.admin.runs.cancel(child.id);
    expect((await app.settled(run)).output.code).toBe("child_cancelled");
  });

  it("is retried through its root, from its own failed step", async () => {
    const { app, childrenOf, calls } = await family({ run: refusesOnce(5) });
    await app.admin.graphs.publish(parentGraph("order", "line"));
    const run = await app.run(parentGraph("top", "order"), { ...ORDER, amount: 5 });
    expect(run.error.code).toBe("no_funds");
    expect((await refusal(app.admin.runs.retry((await childrenOf(run))[0].id))).message).toContain(run.id);
    expect((await app.admin.runs.retry(run.id, {}, { wait: 30 })).output).toBe(5);
    expect([(await app.admin.runs.list()).items.length, calls.length]).toEqual([3, 2]);
  });

  it("with an unknown outcome fails every parent past its error edge, and is resolved at the root", async () => {
    const { app, calls } = await family({ run: async () => Promise.reject(new Error("socket hang up")) });
    await app.admin.graphs.publish({ ...withErrorEdge(parentGraph("order", "line"), "child"), stateSchema: undefined });
    const top = { ...withErrorEdge(parentGraph("top", "order"), "child"), stateSchema: undefined };
    const run = await app.run(top, { ...ORDER, amount: 5 });
    expect(run).toMatchObject({
      error: { code: "outcome_unknown" },
      unknownCalls: [{ tool: "refund", nodeId: "pay" }],
    });
    expect((await refusal(app.admin.runs.retry(run.id, { result: 7 }))).status).toBe(422);
    expect(await app.admin.runs.retry(run.id, { result: {} })).toMatchObject({ status: "completed", output: 5 });
    expect([(await app.admin.runs.list({ unresolved: true })).items, calls.length]).toEqual([[], 1]);
  });

  it("that is cut off in a sensitive call stops its parent before that does anything more", async () => {
    const hanging = hangingCall();
    const { app } = await family({ run: hanging.run, timeout: "5h" });
    await app.admin.graphs.publish(
      lanes([stepLane("child", "subgraph", { graph: "line", input: { ...ORDER, amount: 5 } })], { timeout: "1h" }),
    );
    const run = await app.admin.runs.start({ graph: "lanes" });
    await hanging.started;
    await app.pass(HOUR);
    expect(await app.settled(run)).toMatchObject({ status: "failed", unresolved: true });
    expect(await app.events(run, "run_completed")).toEqual([]);
    expect((await app.admin.runs.retry(run.id, { result: {} })).outcome).toBe("late");
  });

  it("may run its own graph, down to the limit", async () => {
    const app = await startEngine();
    const graph = {
      id: "countdown",
      stateSchema: [field("n", "integer", { required: true })],
      nodes: [
        node("start", "start"),
        node("again", "subgraph", { graph: "countdown", input: { n: "{{ n - 1 }}" } }),
        node("done", "end"),
      ],
      edges: edges(edge("start -> again", "n > 0"), "start -> done", "again -> done"),
    };
    expect((await app.run(graph, { n: 16 })).status).toBe("completed");
    expect((await app.run(graph, { n: 17 })).error).toMatchObject({
      code: "limit_exceeded",
      message: expect.stringContaining("maxNesting"),
    });
    expect((await app.admin.graphs.get("countdown")).version).toBe(1);
  });
});

describe("a map", () => {
  it("keeps results in item order, whatever order they finish in", async () => {
    const { app } = await family();
    const run = await app.run(mapGraph(), { amounts: [300, 1, 200] });
    for (const request of (await app.pending(run)).reverse())
      await app.manager.approvals.decide(request.id, { decision: "approve" });
    expect((await app.settled(run)).state.results).toEqual([300, 1, 200]);
  });

  it("finishes an empty list at once", async () => {
    const { app } = await family();
    expect(await app.run(mapGraph(), { amounts: [] })).toMatchObject({
      status: "completed",
      step: 1,
      state: { results: [] },
    });
  });

  it("starts no more children than its concurrency", async () => {
    const { app, childrenOf } = await family();
    const run = await app.run(mapGraph({ concurrency: 2 }), { amounts: [201, 202, 203, 204] });
    const [first] = await app.pending(run);
    expect([run.status, (await childrenOf(run)).length]).toEqual(["paused", 2]);
    await app.manager.approvals.decide(first.id, { decision: "approve" }, { wait: 30 });
    expect((await app.pending(run)).map(({ calls }) => calls[0].args)).toEqual([
      { orderId: "L1", amount: 202 },
      { orderId: "L2", amount: 203 },
    ]);
  });

  it("works a long list in bounded commits, and refuses one past the limit", async () => {
    const app = await startEngine({ limits: { maxMapItems: 300 } });
    await app.admin.graphs.publish({ id: "line", nodes: [node("done", "end", { output: "{{ amount * 2 }}" })] });
    const amounts = Array.from({ length: 300 }, (_, index) => index);
    await app.admin.graphs.publish(mapGraph());
    const run = await app.admin.runs.start({ graph: "batch", input: { amounts } });
    expect(run.status).toBe("running");
    expect((await (await app.restart()).settled(run)).state.results).toEqual(amounts.map((amount) => amount * 2));
    expect((await (await app.open()).run(mapGraph(), { amounts: [...amounts, 1] })).error.message).toContain(
      "maxMapItems",
    );
  });

  it("fails fast: its error edge cancels the other children and starts no more", async () => {
    const { app, childrenOf } = await family({ run: refusesOnce(5) });
    const run = await app.run(withErrorEdge(mapGraph({ concurrency: 2 }), "each"), { amounts: [200, 5, 6] });
    expect(run.output.message).toContain("(item 1)");
    expect((await childrenOf(run)).map(({ status }) => status)).toEqual(["cancelled", "failed"]);
  });

  it("lets the sensitive calls that are on their way land before it fails", async () => {
    const hanging = hangingCall();
    const { app, childrenOf } = await family({
      run: (args, context) => (args.amount === 5 ? refusesOnce(5)(args) : hanging.run(args, context)),
    });
    await app.admin.graphs.publish(mapGraph({ concurrency: 3 }));
    const run = await app.admin.runs.start({ graph: "batch", input: { amounts: [4, 5, 200, 6] } });
    await app.admin.runs.get((await childrenOf(run))[1].id, { wait: 30 });
    hanging.answer({});
    expect(await app.settled(run)).toMatchObject({ error: { code: "no_funds" }, unresolved: false });
    await app.admin.runs.cancel(run.id);
    expect((await childrenOf(run)).map(({ status }) => status)).toEqual(["completed", "failed", "cancelled"]);
  });

  it("can collect failures instead, a child's refused input among them", async () => {
    const { app } = await family({ run: refusesOnce(5) });
    const run = await app.run(mapGraph({ onError: "collect" }), { amounts: [4, 5, "six"] });
    expect(run.state.results).toMatchObject([
      { ok: true, outcome: "paid", output: 4 },
      { ok: false, error: { code: "no_funds" } },
      { ok: false, error: { code: "invalid_input" } },
    ]);
  });

  it("is retried only where it has not finished", async () => {
    const { app, calls, childrenOf } = await family({ run: refusesOnce(5) });
    const run = await app.run(mapGraph({ concurrency: 2 }), { amounts: [200, 4, 5, 6] });
    expect((await childrenOf(run)).map(({ status }) => status)).toEqual(["failed", "completed", "failed"]);
    expect(await app.pending(run)).toEqual([]);
    await app.admin.runs.retry(run.id, {}, { wait: 30 });
    expect((await app.decide(run, app.manager)).state.results).toEqual([200, 4, 5, 6]);
    expect(calls.map(({ args }) => args.amount)).toEqual([4, 5, 5, 6, 200]);
  });

  it("lists each unknown call, and goes on only when all are answered for", async () => {
    const { app } = await family({ run: () => new Promise(() => {}), timeout: "1h" });
    await app.admin.graphs.publish(mapGraph());
    const run = await app.admin.runs.start({ graph: "batch", input: { amounts: [1, 2] } });
    await app.pass(HOUR);
    const { unknownCalls } = await app.settled(run);
    expect((await refusal(app.admin.runs.retry(run.id, { result: {} }))).message).toContain(unknownCalls[1].id);
    expect((await app.admin.runs.retry(run.id, { result: {}, callId: unknownCalls[0].id })).status).toBe("failed");
    expect((await app.admin.runs.retry(run.id, { result: {} })).state.results).toEqual([1, 2]);
  });

  it("type-checks item against the list's own schema", async () => {
    const { app } = await family();
    const fields = [field("amounts", "array", { schema: { items: { type: "string" } } })];
    const graph = chain(
      "typed",
      fields,
      node("each", "map", { graph: "line", items: "amounts", input: { orderId: "a", amount: "{{ item }}" } }),
    );
    expect((await app.admin.graphs.validate(graph)).diagnostics).toMatchObject([{ code: "invalid_child_input" }]);
  });
});
