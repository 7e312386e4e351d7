import { describe, expect, it, vi } from "vitest";
import { OutcomeUnknownError, ToolError } from "../../src/index.ts";
import { manualClock, SECOND } from "../support/clock.ts";
import { hangingCall, refusal, startEngine } from "../support/engine.ts";
import { chain, edge, field, node, recordingTool, refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

function workGraph(config = {}, { errorEdge = false } = {}) {
  const graph = chain(
    "work",
    [field("out", "object")],
    node("work", "tool", { tool: "work", saveAs: "out", ...config }),
  );
  if (errorEdge) {
    graph.nodes.push(node("handled", "end", { output: "{{ error }}" }));
    graph.edges.push(edge("work.error -> handled"));
  }
  return graph;
}

const failsFirst = (times, error) => async (_args, _context, count) => {
  if (count <= times) throw error;
  return { count };
};

/** An approved refund whose call is in flight. Its node has an error edge, which an unknown outcome must not take. */
async function refundInFlight(tool = {}, config = {}) {
  const hanging = hangingCall();
  const run = (args, context, count) => (count === 1 ? hanging.run(args, context) : { count });
  const refund = refundTool({ run, ...tool });
  const app = await startEngine({ tools: { refund: refund.tool }, ...config });
  const graph = refundGraph({ pay: { timeout: "60s" } });
  graph.edges.push(edge("pay.error -> declined"));
  const paused = await app.run(graph, ORDER);
  const [request] = await app.pending(paused);
  await app.manager.approvals.decide(request.id, { decision: "approve" });
  return { app, run: paused, calls: refund.calls, context: await hanging.started, answer: hanging.answer };
}

/** An engine that finds the first one's lease run out, as it would after a crash: the first one's clock stands still. */
async function afterCrash(app) {
  const clock = manualClock(app.clock.now() + 10 * SECOND);
  return app.open({ clock });
}

describe("a tool", () => {
  it("is given state and context only if it is not sensitive", async () => {
    const [work, refund] = [recordingTool(), refundTool()];
    const app = await startEngine({ tools: { work: work.tool, refund: refund.tool } });
    const run = await app.run(workGraph(), { out: { a: 1 } }, { context: { locale: "sv" } });
    expect(work.calls[0].context).toMatchObject({ runId: run.id, state: { out: { a: 1 } }, context: { locale: "sv" } });
    await app.run(refundGraph(), { orderId: "A1", amount: 5 }, { context: { locale: "sv" } });
    expect(refund.calls[0].context).not.toHaveProperty("state");
    expect(refund.calls[0].context).not.toHaveProperty("context");
  });

  it("that fails leads down the error edge, which can read the error", async () => {
    const work = recordingTool({ run: failsFirst(9, new ToolError("No such order", { code: "no_order" })) });
    const app = await startEngine({ tools: { work: work.tool } });
    const run = await app.run(workGraph({}, { errorEdge: true }));
    expect(run.output).toEqual({ code: "no_order", message: expect.stringContaining("No such order"), nodeId: "work" });
    expect(work.calls).toHaveLength(1);
  });

  it("is tried again with a doubling wait and one idempotency key, across a restart", async () => {
    const work = recordingTool({ run: failsFirst(2, new Error("busy")) });
    const first = await startEngine({ tools: { work: work.tool } });
    const run = await first.run(workGraph({ retry: { maxAttempts: 3, backoff: "10s" } }));
    expect(run.status).toBe("running");
    const app = await first.restart();
    for (const [ms, count] of [
      [9999, 1],
      [1, 2],
      [19999, 2],
      [1, 3],
    ]) {
      await app.pass(ms);
      expect(work.calls).toHaveLength(count);
    }
    expect((await app.settled(run)).state.out).toEqual({ count: 3 });
    expect(new Set(work.calls.map(({ context }) => context.idempotencyKey)).size).toBe(1);
  });

  it("whose result is too large fails with the limit's name", async () => {
    const work = recordingTool({ run: async () => ({ text: "x".repeat(2000) }) });
    const app = await startEngine({ tools: { work: work.tool }, limits: { maxResultBytes: 1000 } });
    expect((await app.run(workGraph({ retry: 3 }))).error.message).toContain("maxResultBytes");
    expect(work.calls).toHaveLength(1);
  });

  it("waits its turn when the process has no free slot", async () => {
    let [inFlight, most] = [0, 0];
    const work = recordingTool({
      async run() {
        most = Math.max(most, ++inFlight);
        await new Promise((resolve) => setImmediate(resolve));
        return { left: --inFlight };
      },
    });
    const app = await startEngine({ tools: { work: work.tool }, limits: { maxConcurrentCalls: 2 } });
    await app.admin.graphs.publish(workGraph());
    await Promise.all(Array.from({ length: 12 }, () => app.admin.runs.start({ graph: "work" })));
    await app.engine.settle();
    expect((await app.admin.runs.list({ status: "completed" })).items).toHaveLength(12);
    expect(most).toBe(2);
  });

  it("is called by another process if this one works no effects", async () => {
    const work = recordingTool();
    const app = await startEngine({ tools: { work: work.tool }, worker: "none" });
    const run = await app.run(workGraph());
    expect([run.status, work.calls.length]).toEqual(["running", 0]);
    expect((await (await app.open({ worker: "all" })).settled(run)).status).toBe("completed");
    expect(work.calls).toHaveLength(1);
  });
});

describe("an operator's retry", () => {
  it("goes on from the failed step, and repeats none before it", async () => {
    const [before, work] = [recordingTool(), recordingTool({ run: failsFirst(1, new Error("down")) })];
    const app = await startEngine({ tools: { before: before.tool, work: work.tool } });
    const run = await app.run(
      chain("two", [], node("a", "tool", { tool: "before" }), node("b", "tool", { tool: "work" })),
    );
    expect(run).toMatchObject({ status: "failed", currentNodes: ["b"], error: { code: "tool_failed", nodeId: "b" } });
    expect((await app.admin.runs.retry(run.id, {}, { wait: 30 })).status).toBe("completed");
    expect([before.calls.length, work.calls.length]).toEqual([1, 2]);
    expect((await refusal(app.admin.runs.retry(run.id))).status).toBe(409);
  });

  it("of a sensitive call asks again, and a rejection fails it again", async () => {
    const refund = refundTool({ run: failsFirst(1, new Error("declined by the bank")) });
    const app = await startEngine({ tools: { refund: refund.tool } });
    const run = await app.decide(await app.run(refundGraph(), ORDER), app.manager);
    expect((await app.admin.runs.retry(run.id)).status).toBe("paused");
    expect((await app.decide(run, app.manager, "reject")).error.code).toBe("approval_rejected");
    await app.admin.runs.retry(run.id);
    await app.pass(48 * 3600 * SECOND);
    expect((await app.settled(run)).error.code).toBe("approval_expired");
    expect(refund.calls).toHaveLength(1);

    await app.admin.runs.retry(run.id);
    expect(await app.pending(run)).toMatchObject([{ nodeId: "review", calls: [{ tool: "refund", args: ORDER }] }]);
    expect((await app.decide(run, app.manager)).outcome).toBe("paid");
    expect(refund.calls[1].context.idempotencyKey).not.toBe(refund.calls[0].context.idempotencyKey);
  });
});

describe("a call that gets no definite answer", () => {
  it("fails the run past its error edge if it is sensitive, until an operator gives its result", async () => {
    const { app, run, calls, context } = await refundInFlight();
    await app.pass(60 * SECOND);
    const failed = await app.settled(run);
    expect(context.signal.aborted).toBe(true);
    expect(failed).toMatchObject({ status: "failed", error: { code: "outcome_unknown", nodeId: "pay" } });
    expect(failed.unknownCalls).toMatchObject([
      { tool: "refund", args: ORDER, idempotencyKey: context.idempotencyKey },
    ]);
    expect((await app.admin.runs.list({ unresolved: true })).items).toHaveLength(1);

    expect((await refusal(app.admin.runs.retry(run.id, { result: "not an object" }))).status).toBe(422);
    const done = await app.admin.runs.retry(run.id, { result: { id: "re_1" } });
    expect(done).toMatchObject({ status: "completed", output: { receipt: { id: "re_1" } }, unknownCalls: [] });
    expect(calls).toHaveLength(1);
  });

  it("is not repeated after a crash, and its late answer is only evidence", async () => {
    const { app, run, calls, answer } = await refundInFlight();
    const next = await afterCrash(app);
    expect((await next.settled(run)).error.code).toBe("outcome_unknown");
    answer({ id: "late" });
    await app.engine.settle();
    expect(await next.events(run, "tool_answered_late")).toMatchObject([{ result: { id: "late" } }]);
    expect(await next.settled(run)).toMatchObject({ status: "failed", unresolved: true });
    expect(calls).toHaveLength(1);

    await next.admin.runs.retry(run.id);
    expect((await next.decide(run, next.manager)).outcome).toBe("paid");
    expect(calls[1].context.idempotencyKey).toBe(calls[0].context.idempotencyKey);
  });

  it("is repeated after a crash, with the same key and grant, if its tool is idempotent", async () => {
    const { app, run, calls, answer } = await refundInFlight({ idempotent: true });
    const next = await afterCrash(app);
    expect((await next.settled(run)).output).toEqual({ receipt: { count: 2 } });
    expect(calls[1].context.idempotencyKey).toBe(calls[0].context.idempotencyKey);
    answer({ count: 1 });
    expect((await app.settled(run)).output).toEqual({ receipt: { count: 2 } });
  });

  it("is left alone while its process renews the lease", async () => {
    const { app, run, answer } = await refundInFlight();
    const other = await app.open({ clock: { ...app.clock, schedule: () => () => {} } });
    for (let second = 0; second < 30; second++) {
      app.clock.advance(SECOND);
      await app.admin.users.create({ id: `commit-${second}`, roles: [] });
      await app.admin.users.update(`commit-${second}`, { disabled: true });
      await other.engine.settle();
    }
    answer({ ok: true });
    expect((await app.settled(run)).outcome).toBe("paid");
  });

  it("stays unknown if a later attempt is refused", async () => {
    const errors = [new OutcomeUnknownError("socket closed"), new ToolError("bad key", { retryable: false })];
    const refund = refundTool({
      idempotent: true,
      run: async (_args, _context, count) => Promise.reject(errors[count - 1]),
    });
    const app = await startEngine({ tools: { refund: refund.tool } });
    const run = await app.decide(await app.run(refundGraph(), ORDER), app.manager);
    await app.pass(SECOND);
    expect((await app.settled(run)).error.code).toBe("outcome_unknown");
    expect(refund.calls).toHaveLength(2);
  });

  it("is an ordinary error, never retried, if its tool is neither sensitive nor idempotent", async () => {
    const work = recordingTool({ run: failsFirst(9, Object.assign(new Error("reset"), { code: "ECONNRESET" })) });
    const app = await startEngine({ tools: { work: work.tool } });
    const run = await app.run(workGraph({ retry: 5 }, { errorEdge: true }));
    expect(run).toMatchObject({ outcome: "handled", output: { code: "outcome_unknown" }, unresolved: false });
    expect(work.calls).toHaveLength(1);
  });

  it("includes a sensitive call whose result the run cannot use", async () => {
    const { app, run, answer } = await refundInFlight();
    answer("not an object");
    expect((await app.settled(run)).error).toMatchObject({
      code: "outcome_unknown",
      message: expect.stringContaining("receipt must be"),
    });
  });
});

describe("cancelling", () => {
  it("aborts a call in flight, and a sensitive one stays listed until an operator answers for it", async () => {
    const { app, run, context } = await refundInFlight();
    const cancelled = await app.admin.runs.cancel(run.id);
    expect(context.signal.aborted).toBe(true);
    expect(cancelled).toMatchObject({ status: "cancelled", unknownCalls: [{ tool: "refund" }] });
    expect(await app.admin.runs.retry(run.id, { result: {} })).toMatchObject({
      status: "cancelled",
      unresolved: false,
    });
    expect((await refusal(app.admin.runs.cancel(run.id))).status).toBe(409);
  });

  it("from another process aborts the call too", async () => {
    const { app, run, context } = await refundInFlight();
    await (await app.open()).admin.runs.cancel(run.id);
    app.clock.advance(SECOND);
    await vi.waitFor(() => expect(context.signal.aborted).toBe(true));
  });
});

describe("closing", () => {
  it("lets a call in flight finish and records its result", async () => {
    const { app, run, answer } = await refundInFlight({}, { drainTimeout: "30s" });
    const closed = app.engine.close();
    answer({ ok: true });
    await closed;
    expect((await (await app.open({ worker: "none" })).admin.runs.get(run.id)).outcome).toBe("paid");
  });

  it("records a call that outlasts the drain as interrupted, and leaves no timer behind", async () => {
    const { app, run } = await refundInFlight();
    await app.engine.close();
    expect(app.clock.timerCount).toBe(0);
    expect((await (await app.open({ worker: "none" })).admin.runs.get(run.id)).error.code).toBe("outcome_unknown");
  });
});
