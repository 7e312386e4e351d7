import { describe, expect, it } from "vitest";
import { agentGraph, calls as proposes, QUESTION, startAgent } from "../support/agent.ts";
import { HOUR } from "../support/clock.ts";
import { hangingCall, refusal } from "../support/engine.ts";
import { edge, edges, field, lineGraph, mapGraph, node, parentGraph, refundGraph } from "../support/graphs.ts";
import { APPROVE, directorAbove, heldGraph, ORDER, started } from "../support/repair.ts";

describe("a correction", () => {
  it("is checked and audited, and withdraws a request whose arguments it changes", async () => {
    const { app, run, operator, paid } = await started(refundGraph({ gate: { quorum: 2 } }));
    await app.decide(run, app.manager);
    const [old] = await app.pending(run);
    for (const state of [{ amount: "x" }, { amount: null }, { amuont: 1 }, { amount: 250 }])
      await refusal(operator.runs.correct(run.id, { state }));
    expect((await refusal(app.manager.runs.correct(run.id, { state: { amount: 1 } }))).status).toBe(403);
    await operator.runs.correct(run.id, { state: { receipt: { note: "no matter" } } });
    expect(await app.pending(run)).toMatchObject([
      { id: old.id, decisions: [{ user: "mia" }], barred: ["root", "oli"] },
    ]);

    await operator.runs.correct(run.id, { state: { amount: 900 }, comment: "typo" });
    expect(await app.pending(run)).toMatchObject([
      { decisions: [], expiresAt: old.expiresAt, calls: [{ args: { amount: 900 } }] },
    ]);
    expect((await app.events(run, "state_corrected"))[1]).toMatchObject({
      user: "oli",
      changes: { amount: { from: 250, to: 900 } },
    });
    expect([(await refusal(app.manager.approvals.decide(old.id, APPROVE))).status, paid()]).toEqual([409, []]);
  });

  it.each([
    [250, 900],
    [250, 20],
    [50, 900],
  ])("from %i to %i on the way to the call makes the call ask", async (amount, corrected) => {
    const { app, run, operator, go, paid } = await started(heldGraph(), { ...ORDER, amount });
    if (amount > 100) await app.decide(run, app.manager);
    await operator.runs.correct(run.id, { state: { amount: corrected } });
    expect([(await go(run)).status, paid()]).toEqual(["paused", []]);
    await operator.runs.correct(run.id, { state: { amount: corrected + 1 } });
    const [request] = await app.pending(run);
    expect((await refusal(operator.approvals.decide(request.id, APPROVE))).code).toBe("self_approval");
    await app.decide(run, app.manager);
    expect(paid()).toEqual([corrected + 1]);
  });

  it("voids what its author had approved, whatever it changes", async () => {
    const { app, run, operator, go, paid } = await started(heldGraph());
    await app.decide(run, operator);
    await operator.runs.correct(run.id, { state: { receipt: {} } });
    expect([(await go(run)).status, paid()]).toEqual(["paused", []]);
  });

  it("mends a failed run, whose retry then uses the new values", async () => {
    const run1 = async ({ orderId }) => (orderId === "A1" ? Promise.reject(new Error("No such order")) : {});
    const { app, run, operator, paid } = await started(refundGraph(), ORDER, { run: run1 });
    await app.decide(run, app.manager);
    await operator.runs.correct(run.id, { state: { orderId: "A2" } });
    await operator.runs.retry(run.id);
    expect(await app.pending(run)).toMatchObject([{ calls: [{ args: { orderId: "A2" } }] }]);
    expect([(await app.decide(run, app.manager)).outcome, paid()]).toEqual(["paid", [250, 250]]);
  });

  it("in a child makes its author a requester of the parent too", async () => {
    const graph = parentGraph("order", "line");
    graph.nodes.push(node("sign", "approval", { role: "manager" }));
    graph.edges.splice(1, 1, ...edges("child -> sign", "sign -> done", "sign.rejected -> done"));
    const { app, run, operator } = await started(graph);
    await operator.runs.correct((await app.pending(run))[0].runId, { state: { amount: 300 } });
    await app.decide(run, app.manager);
    expect((await app.pending(run))[0]).toMatchObject({ nodeId: "sign", barred: ["root", "oli"] });
  });

  it.each(["parent", "sibling"])("of a %s bars its author in children that are already waiting", async (which) => {
    const { app, run, operator, paid } = await started(mapGraph(), { amounts: [250, 300] });
    const [first, second] = await app.pending(run);
    if (which === "parent") await operator.runs.correct(run.id, { state: { results: [] } });
    else await operator.runs.correct(first.runId, { state: { receipt: {} } });
    expect((await refusal(operator.approvals.decide(second.id, APPROVE))).code).toBe("self_approval");
    for (const { id } of [first, second]) await app.manager.approvals.decide(id, APPROVE);
    expect([(await app.settled(run)).status, paid().sort()]).toEqual(["completed", [250, 300]]);
    expect((await app.engine.verifyAudit()).problems).toEqual([]);
  });

  it("voids what its author had approved in a grandchild", async () => {
    const { app, operator, go, paid } = await started(heldGraph(), { ...ORDER, amount: 5 });
    await app.admin.graphs.publish(parentGraph("middle", "refund", { saveAs: "receipt" }));
    const top = parentGraph("top", "middle");
    const run = await app.run(top, ORDER);
    const [{ runId }] = await app.pending(run);
    await app.decide(run, operator);
    await operator.runs.correct(run.id, { state: { result: 1 } });
    expect([(await go({ id: runId })).status, paid()]).toEqual(["paused", []]);
  });

  it("leaves alone a call that another child has in flight", async () => {
    const call = hangingCall();
    const { app, run, operator, paid } = await started(mapGraph(), { amounts: [250, 300] }, { run: call.run });
    const [first, second] = await app.pending(run);
    await operator.approvals.decide(first.id, APPROVE);
    const { signal } = await call.started;
    await operator.runs.correct(second.runId, { state: { receipt: {} } });
    expect(signal.aborted).toBe(false);
    call.answer({});
    await app.engine.settle();
    expect([(await app.decide(run, app.manager)).status, paid().length]).toEqual(["completed", 2]);
  });

  it("asks the stages that the new values call for", async () => {
    const { app, run, operator, go, paid } = await started(heldGraph(directorAbove(1000)));
    await app.decide(run, app.manager);
    await operator.runs.correct(run.id, { state: { amount: 5000 } });
    await go(run);
    expect([(await app.decide(run, app.manager)).status, paid()]).toEqual(["paused", []]);
    expect([(await app.decide(run, app.as("dee", "director"))).outcome, paid()]).toEqual(["paid", [5000]]);
  });

  it("asks about an agent's call again if it changes who decides", async () => {
    const { app, server, refunds } = await startAgent();
    server.reply(proposes(["refund", { ...ORDER, amount: 5 }]), "ok");
    const graph = agentGraph({ tools: [{ name: "refund", approval: { users: "{{ customer }}" } }] });
    const run = await app.run(graph, { ...QUESTION, customer: "ann" });
    const [old] = await app.pending(run);
    await app.admin.runs.correct(run.id, { state: { answer: "no matter" } });
    expect(await app.pending(run)).toMatchObject([{ id: old.id }]);
    await app.admin.runs.correct(run.id, { state: { customer: "bea" } });
    expect([(await refusal(app.as("ann").approvals.decide(old.id, APPROVE))).status, refunds]).toEqual([409, []]);
    expect([(await app.decide(run, app.as("bea"))).state.answer, refunds.length]).toEqual(["ok", 1]);
  });

  it("at a breakpoint before the call makes the call ask", async () => {
    const { app, operator, paid } = await started();
    const run = await app.run(refundGraph(), ORDER, { pauseBefore: ["pay"] });
    await app.decide(run, app.manager);
    await operator.runs.correct(run.id, { state: { amount: 20 } });
    await operator.runs.continue(run.id);
    expect([(await app.settled(run)).status, paid()]).toEqual(["paused", []]);
  });
});

describe("a correction of a run that has gone round a gate", () => {
  const small = { ...ORDER, amount: 20 };

  it.each([
    [80, "paused"],
    [30, "completed"],
  ])("to %i leaves it %s, if the graph asks above 50 and the floor above 100", async (amount, status) => {
    const { app, run, operator, go, paid } = await started(heldGraph({ threshold: 50 }), small);
    await operator.runs.correct(run.id, { state: { amount } });
    expect((await go(run)).status).toBe(status);
    if (status === "paused") await app.decide(run, app.manager, "approve", "review");
    expect(paid()).toEqual([amount]);
  });

  it("asks a second gate as well as the one that it passed, and no gate for other outcomes or branches", async () => {
    const graph = heldGraph();
    const gate = (id) => node(id, "approval", { role: id, covers: ["pay"] });
    graph.nodes.push(gate("director"), node("appeal", "approval", { role: "manager", covers: ["pay"] }));
    graph.edges.find(({ on }) => on === "rejected").target = "appeal";
    graph.edges.push(edge("review -> director", "amount > 1000"));
    for (const id of ["director", "appeal"]) graph.edges.push(...edges(`${id} -> hold`, `${id}.rejected -> declined`));
    const { app, run, operator, go, paid } = await started(graph);
    await app.decide(run, app.manager);
    await operator.runs.correct(run.id, { state: { amount: 5000 } });
    await go(run);
    expect((await app.pending(run)).map(({ nodeId }) => nodeId).sort()).toEqual(["director", "review"]);
    await app.decide(run, app.manager, "approve", "review");
    expect(paid()).toEqual([]);
    await app.decide(run, app.as("dee", "director"));
    expect(paid()).toEqual([5000]);
  });

  it.each([
    [{ amount: 30 }, "paused"],
    [{ orderId: "A2" }, "completed"],
  ])("by %j leaves it %s, if it was routed by a value worked out from the amount", async (state, status) => {
    const graph = heldGraph();
    graph.stateSchema.push(field("isRisky", "boolean"));
    graph.nodes.push(node("rate", "set", { values: { isRisky: "{{ amount > 25 }}" } }));
    graph.edges.splice(1, 1, ...edges("start -> rate", edge("rate -> review", "isRisky"), "rate -> hold"));
    const { run, operator, go } = await started(graph, small);
    await operator.runs.correct(run.id, { state });
    expect((await go(run)).status).toBe(status);
  });

  it("asks when a failed call is retried", async () => {
    const refuses = async ({ amount }) => (amount === 20 ? Promise.reject(new Error("Too small")) : {});
    const { app, run, operator, paid } = await started(refundGraph({ threshold: 50 }), small, { run: refuses });
    await operator.runs.correct(run.id, { state: { amount: 80 } });
    await operator.runs.retry(run.id, {}, { wait: 30 });
    expect(paid()).toEqual([20]);
    expect([(await app.decide(run, app.manager)).outcome, paid()]).toEqual(["paid", [20, 80]]);
  });

  it("asks at a call that is already being asked about, whose deadline stays", async () => {
    const graph = heldGraph();
    graph.stateSchema.push(field("isAbroad", "boolean", { default: false }));
    graph.nodes.push(node("legal", "approval", { role: "legal", covers: ["pay"] }));
    graph.edges.push(...edges(edge("review -> legal", "isAbroad"), "legal -> hold", "legal.rejected -> declined"));
    const { app, run, operator, go } = await started(graph);
    await app.decide(run, app.manager);
    await operator.runs.correct(run.id, { state: { amount: 300 } });
    await go(run);
    const [{ expiresAt }] = await app.pending(run);
    for (const state of [{ amount: 400 }, { isAbroad: true }]) {
      await app.pass(HOUR);
      await operator.runs.correct(run.id, { state });
    }
    const deadlines = Object.fromEntries((await app.pending(run)).map((open) => [open.nodeId, open.expiresAt]));
    expect(deadlines).toEqual({ review: expiresAt, legal: null });
  });

  it("is refused if that gate covers no call that is still to come", async () => {
    const graph = heldGraph({ threshold: 50, gate: { covers: [] } });
    graph.nodes.find(({ id }) => id === "pay").config.tool = "note";
    const { app, run, operator } = await started(graph, small);
    const { message } = await refusal(operator.runs.correct(run.id, { state: { amount: 80 } }));
    expect([message, await app.settled(run)]).toEqual([expect.stringContaining('the gate "review"'), run]);
    const large = await app.decide(await app.run(graph, ORDER), app.manager);
    expect((await operator.runs.correct(large.id, { state: { amount: 80 } })).state.amount).toBe(80);
  });
});

describe("a correction of a parent", () => {
  it("is refused if a child has started with the old values", async () => {
    const { app, run, operator } = await started(parentGraph("order", "line"));
    const [{ runId }] = await app.pending(run);
    const { message } = await refusal(operator.runs.correct(run.id, { state: { amount: 300 } }));
    expect([message, await app.settled(run)]).toEqual([expect.stringContaining(runId), run]);
  });

  it("changes the items that a map has yet to start, and no others", async () => {
    const { app, run, operator, paid } = await started(mapGraph({ concurrency: 1 }), { amounts: [5, 250, 7] });
    const correct = (amounts) => operator.runs.correct(run.id, { state: { amounts } });
    expect((await refusal(correct([6, 250, 7]))).message).toContain("item 0");
    for (const amounts of [[5, 260, 7], [5]]) expect((await refusal(correct(amounts))).message).toContain("child run");
    await correct([5, 250, 8, 9]);
    expect([(await app.decide(run, app.manager)).state.results, paid()]).toEqual(Array(2).fill([5, 250, 8, 9]));
  });

  it.each([[[5, 6]], [[5]]])("to %j mends an item that could not start", async (amounts) => {
    const { run, operator, paid } = await started(mapGraph({ concurrency: 1 }), { amounts: [5, "six"] });
    await operator.runs.correct(run.id, { state: { amounts } });
    expect([(await operator.runs.retry(run.id, {}, { wait: 30 })).state.results, paid()]).toEqual([amounts, amounts]);
  });

  it("is refused if it binds an argument of a graph that a model has called", async () => {
    const { app, server } = await startAgent();
    await app.admin.graphs.publish(lineGraph());
    server.reply(proposes(["line", { amount: 250 }]));
    const graph = agentGraph({ tools: [{ graph: "line", args: { orderId: "{{ customer }}" } }] });
    const run = await app.run(graph, { ...QUESTION, customer: "ann" });
    await app.admin.runs.correct(run.id, { state: { answer: "no matter" } });
    expect((await refusal(app.admin.runs.correct(run.id, { state: { customer: "bea" } }))).message).toContain(
      "child run",
    );
  });
});

it.each([900, 20])(
  "an agent's call corrected to %i still waits for its people, until the same moment",
  async (amount) => {
    const { app, server, refunds } = await startAgent();
    server.reply(proposes(["refund", { orderId: "A1" }]), "ok");
    const config = { tools: [{ name: "refund", args: { amount: "{{ amount }}" } }], approval: { expiresIn: "2h" } };
    const run = await app.run(agentGraph(config, [field("amount", "number")]), { ...QUESTION, amount: 250 });
    const [{ expiresAt }] = await app.pending(run);
    await app.pass(HOUR);
    await app.admin.runs.correct(run.id, { state: { amount } });
    await app.engine.settle();
    expect([await app.pending(run), refunds]).toMatchObject([[{ expiresAt, calls: [{ args: { amount } }] }], []]);
    await app.decide(run, app.manager);
    expect(refunds).toMatchObject([{ args: { amount } }]);
  },
);
