import { describe, expect, it } from "vitest";
import { HOUR } from "../support/clock.ts";
import { hangingCall, refusal, startEngine } from "../support/engine.ts";
import {
  edge,
  edges,
  field,
  gateLane,
  lanes,
  node,
  ORDER_FIELDS,
  PAY_ARGS,
  recordingTool,
  refundTool,
  stepLane,
} from "../support/graphs.ts";

const failsOnce = async (_args, _context, count) => (count === 1 ? Promise.reject(new Error("down")) : {});
const statuses = async (app, run) =>
  Object.fromEntries(
    (await app.admin.approvals.list({ runId: run.id })).items.map(({ nodeId, status }) => [nodeId, status]),
  );

describe("a group", () => {
  const graph = (config = {}, more = []) => ({
    id: "grouped",
    nodes: [
      node("outer", "group", config),
      node("inner", "group", {}, "outer"),
      node("work", "tool", { tool: "work" }, "inner"),
      node("ask", "approval", { role: "manager" }, "inner"),
      node("innerEnd", "end", {}, "inner"),
      node("outerEnd", "end", {}, "outer"),
      node("done", "end"),
      node("left", "end", more.length > 0 && more[0].includes("error") ? { output: "{{ error.nodeId }}" } : {}),
    ],
    edges: edges(
      "work -> ask",
      "ask -> innerEnd",
      "ask.rejected -> left",
      "inner -> outerEnd",
      "outer -> done",
      ...more,
    ),
  });

  it("is a compound state that is done when one of its ends is reached", async () => {
    const app = await startEngine({ tools: { work: recordingTool().tool } });
    const run = await app.run(graph());
    expect((await app.admin.runs.snapshot(run.id)).value).toEqual({ outer: { inner: "ask" } });
    expect(run.currentNodes).toEqual(["ask"]);
    const restarted = await app.restart();
    expect((await restarted.decide(run, restarted.manager)).outcome).toBe("done");
  });

  it("is left by an edge from any depth, which drops its timer", async () => {
    const app = await startEngine({ tools: { work: recordingTool().tool } });
    const left = await app.decide(
      await app.run(graph({ timeout: "1h" }, ["outer.timeout -> done"])),
      app.manager,
      "reject",
    );
    await app.pass(2 * HOUR);
    expect([left.outcome, await app.settled(left)]).toEqual(["left", left]);
  });

  it("withdraws its request when it times out, and takes no decision after that moment", async () => {
    const first = await startEngine({ tools: { work: recordingTool().tool } });
    const run = await first.run(graph({ timeout: "1h" }, ["outer.timeout -> left"]));
    const app = await first.restart({ worker: "none" });
    app.clock.advance(HOUR);
    const [request] = await app.pending(run);
    expect((await refusal(app.manager.approvals.decide(request.id, { decision: "approve" }))).status).toBe(409);
    expect((await (await app.open()).settled(run)).outcome).toBe("left");
    expect(await statuses(app, run)).toEqual({ ask: "withdrawn" });
  });

  it("takes an error from the nearest container that has an edge for it", async () => {
    const app = await startEngine({ tools: { work: recordingTool({ run: failsOnce }).tool } });
    expect(await app.run(graph({}, ["outer.error -> left"]))).toMatchObject({ outcome: "left", output: "work" });
  });

  it("can be entered again from inside, with a fresh timer", async () => {
    const work = recordingTool();
    const app = await startEngine({ tools: { work: work.tool } });
    const looping = graph({ timeout: "2h" }, ["outer.timeout -> left"]);
    looping.edges[2].target = "outer";
    const run = await app.run({ ...looping, start: "outer" });
    await app.pass(HOUR);
    await app.decide(run, app.manager, "reject");
    await app.pass(1.5 * HOUR);
    expect([(await app.settled(run)).status, work.calls.length]).toEqual(["paused", 2]);
  });
});

describe("lanes", () => {
  it("make their calls at the same time", async () => {
    const [a, b] = [hangingCall(), hangingCall()];
    const app = await startEngine({ tools: { a: { run: a.run }, b: { run: b.run } } });
    const save = (tool) => stepLane(tool, "tool", { tool, saveAs: "found" });
    await app.admin.graphs.publish(
      lanes([save("a"), save("b")], { stateSchema: [field("found", "array", { reducer: "append" })] }),
    );
    const run = await app.admin.runs.start({ graph: "lanes" });
    await Promise.all([a.started, b.started]);
    b.answer("b");
    a.answer("a");
    expect((await app.settled(run)).state.found.sort()).toEqual(["a", "b"]);
  });

  it("with the join any stop the rest: requests, timers and calls", async () => {
    const slow = hangingCall();
    const app = await startEngine({ tools: { slow: { run: slow.run } } });
    const parts = [
      gateLane("a"),
      gateLane("b"),
      stepLane("c", "tool", { tool: "slow" }),
      stepLane("d", "wait", { duration: "1h" }),
    ];
    await app.admin.graphs.publish(lanes(parts, { join: "any" }));
    const run = await app.admin.runs.start({ graph: "lanes" });
    const { signal } = await slow.started;
    const done = await app.decide(run, app.manager, "approve", "b");
    expect([done.outcome, signal.aborted]).toEqual(["joined", true]);
    expect(await statuses(app, run)).toEqual({ a: "withdrawn", b: "approved" });
    await app.pass(2 * HOUR);
    expect(await app.settled(run)).toEqual(done);
  });

  it.each([
    [["approve", "reject", "approve"], "joined"],
    [["approve", "approve"], "joined"],
    [["reject", "reject"], "unmet"],
  ])("with a join of two out of three and the decisions %j end as %s", async (decisions, outcome) => {
    const app = await startEngine();
    let run = await app.run(
      lanes(
        ["0", "1", "2"].map((id) => gateLane(id)),
        { join: 2 },
      ),
    );
    for (const [index, decision] of decisions.entries()) {
      expect(run.status).toBe("paused");
      run = await app.decide(run, app.manager, decision, String(index));
    }
    expect([run.outcome, await app.pending(run)]).toEqual([outcome, []]);
  });

  it("that finish in the very step that starts them never begin the others' work", async () => {
    const work = recordingTool();
    const app = await startEngine({ tools: { work: work.tool } });
    const parts = [
      stepLane("call", "tool", { tool: "work" }),
      gateLane("ask"),
      stepLane("quick", "set", { values: { a: 1 } }),
    ];
    const run = await app.run(lanes(parts, { join: "any" }));
    expect([run.outcome, run.step, work.calls, await statuses(app, run)]).toEqual(["joined", 1, [], {}]);
  });

  it("nest, and an inner join does not finish the outer one", async () => {
    const app = await startEngine();
    const graph = lanes([gateLane("outerGate"), stepLane("inner", "parallel", { join: "any" })]);
    for (const id of ["x", "y"]) {
      const lane = stepLane(id, "approval", { role: "manager" }, "inner");
      graph.nodes.push(...lane.nodes);
      graph.edges.push(...lane.edges, edge(`${id}.rejected -> unmet`));
    }
    const run = await app.decide(await app.run(graph), app.manager, "approve", "x");
    expect(run.currentNodes).toEqual(["outerGate"]);
    expect((await app.decide(run, app.manager)).outcome).toBe("joined");
  });

  it("are retried only where they have not finished", async () => {
    const [steady, flaky] = [recordingTool(), recordingTool({ run: failsOnce })];
    const app = await startEngine({ tools: { steady: steady.tool, flaky: flaky.tool } });
    const flakyLane = stepLane("pause", "wait", { duration: "1h" });
    flakyLane.nodes.push(node("flaky", "tool", { tool: "flaky" }, "pauseLane"));
    flakyLane.edges = edges("pause -> flaky", "flaky -> pauseEnd");
    const run = await app.run(
      lanes([stepLane("steady", "tool", { tool: "steady" }), gateLane("ask"), flakyLane], { timeout: "2h" }),
    );
    await app.pass(HOUR);
    expect(await app.settled(run)).toMatchObject({ status: "failed", error: { nodeId: "flaky" } });
    expect(await statuses(app, run)).toEqual({ ask: "withdrawn" });

    await app.pass(5 * HOUR);
    await app.admin.runs.retry(run.id, {}, { wait: 30 });
    expect((await app.decide(run, app.manager)).outcome).toBe("joined");
    expect([steady.calls.length, flaky.calls.length]).toEqual([1, 2]);
  });

  it("do not repeat, on a retry, a call that another lane's failure cut off", async () => {
    const [slow, flaky] = [recordingTool({ run: () => new Promise(() => {}) }), recordingTool({ run: failsOnce })];
    const app = await startEngine({ tools: { slow: slow.tool, flaky: flaky.tool } });
    const flakyLane = stepLane("flaky", "tool", { tool: "flaky" });
    const run = await app.run(lanes([stepLane("slow", "tool", { tool: "slow" }), flakyLane]));
    expect((await app.admin.runs.retry(run.id)).error).toMatchObject({ code: "outcome_unknown", nodeId: "slow" });
    expect((await app.admin.runs.retry(run.id, { result: {} }, { wait: 30 })).outcome).toBe("joined");
    expect(slow.calls).toHaveLength(1);
  });

  it("fail the run, past the timeout edge, if a sensitive call is cut off", async () => {
    const hanging = hangingCall();
    const [refund, after] = [refundTool({ run: hanging.run, timeout: "5h" }), recordingTool()];
    const app = await startEngine({ tools: { refund: refund.tool, after: after.tool } });
    const graph = lanes([stepLane("pay", "tool", { tool: "refund", args: { orderId: "A1", amount: 5 } })], {
      timeout: "1h",
    });
    graph.nodes.push(node("after", "tool", { tool: "after" }));
    graph.edges.find(({ on }) => on === "timeout").target = "after";
    graph.edges.push(edge("after -> late"));
    await app.admin.graphs.publish(graph);
    const run = await app.admin.runs.start({ graph: "lanes" });
    await hanging.started;
    await app.pass(HOUR);
    expect([(await app.settled(run)).error.code, after.calls]).toEqual(["outcome_unknown", []]);
    expect((await app.admin.runs.retry(run.id, { result: {} }, { wait: 30 })).outcome).toBe("late");
    expect(refund.calls).toHaveLength(1);
  });

  it("ask again if another lane changes what an open request shows", async () => {
    const app = await startEngine({
      tools: { refund: refundTool({ approval: { roles: ["manager"], when: "false" } }).tool },
    });
    const parts = [
      gateLane("ask", { covers: ["pay"] }),
      stepLane("news", "wait", { signal: "price", saveAs: "amount" }),
    ];
    const run = await app.run(
      lanes(parts, { stateSchema: ORDER_FIELDS, next: node("pay", "tool", { tool: "refund", args: PAY_ARGS }) }),
      { orderId: "A1", amount: 5 },
    );
    const [old] = await app.pending(run);
    await app.admin.runs.signal(run.id, "price", 7);
    expect((await refusal(app.manager.approvals.decide(old.id, { decision: "approve" }))).status).toBe(409);
    expect(await app.pending(run)).toMatchObject([{ calls: [{ args: { amount: 7 } }] }]);
  });

  it("cannot be skipped by a signal that looks like one of XState's events", async () => {
    const app = await startEngine();
    const name = "xstate.done.state.lanes.all";
    const run = await app.run(lanes([gateLane("ask"), stepLane("listen", "wait", { signals: [name] })]));
    expect(await app.admin.runs.signal(run.id, name)).toMatchObject({ status: "paused", currentNodes: ["ask"] });
  });
});
