import { describe, expect, it } from "vitest";
import { agentGraph, calls as proposes, QUESTION, startAgent } from "../support/agent.ts";
import { HOUR } from "../support/clock.ts";
import { hangingCall, refusal, startEngine } from "../support/engine.ts";
import {
  edge,
  edges,
  field,
  gateLane,
  lanes,
  lineGraph,
  mapGraph,
  node,
  parentGraph,
  recordingTool,
  refundGraph,
  refundTool,
} from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };
const APPROVE = { decision: "approve" };

/** The refund graph with a wait for the signal `go` on both ways to `pay`. */
function heldGraph(options = {}) {
  const graph = refundGraph(options);
  graph.nodes.push(node("hold", "wait", { signal: "go" }));
  for (const link of graph.edges) if (link.target === "pay") link.target = "hold";
  graph.edges.push(edge("hold -> pay"));
  return graph;
}

/** The same, with a gate that every amount must pass, which is more than the tool's floor demands. */
function strictGraph(options = {}) {
  const graph = heldGraph(options);
  graph.edges.splice(0, 2, edge("start -> review"));
  return graph;
}

/** A manager, and then a director if the amount is above this. */
const directorAbove = (amount) => ({
  gate: { role: undefined, stages: [{ role: "manager" }, { role: "director", when: `amount > ${amount}` }] },
});

async function started(graph = refundGraph(), input = ORDER, tool = {}) {
  const refund = refundTool(tool);
  const app = await startEngine({ tools: { refund: refund.tool, note: recordingTool().tool } });
  await app.admin.graphs.publish(lineGraph());
  const operator = app.as("oli", "operator", "manager");
  const go = async (run) => app.admin.runs.signal(run.id, "go", {}, { wait: 30 });
  const paid = () => refund.calls.map(({ args }) => args.amount);
  return { app, run: await app.run(graph, input), operator, go, paid };
}

describe("a fork", () => {
  it("leaves the original untouched, inherits no decision, and cannot be approved by whoever forked it", async () => {
    const { app, run, operator, paid } = await started(refundGraph({ gate: { quorum: 2 } }));
    const original = await app.decide(run, app.manager);
    const fork = await operator.runs.fork(run.id, { step: 2, state: { amount: 300 } });
    const [request] = await app.pending(fork);
    expect([fork.forkOf, request.decisions, request.calls[0].args.amount]).toEqual([
      { runId: run.id, step: 2 },
      [],
      300,
    ]);
    for (const who of [operator, app.as("root", "manager")]) {
      expect((await refusal(who.approvals.decide(request.id, APPROVE))).code).toBe("self_approval");
    }
    for (const user of ["mia", "max"]) await app.decide(fork, app.as(user, "manager"));
    expect([paid(), await app.settled(run)]).toEqual([[300], original]);
    expect((await app.engine.verifyAudit()).problems).toEqual([]);
  });

  it("from any step of a paid run pays nothing without a new approval", async () => {
    const { app, run, operator, go, paid } = await started(heldGraph());
    await app.decide(run, app.manager, { ...APPROVE, edits: { amount: 200 } });
    const done = await go(run);
    for (let step = 0; step < done.step; step++) {
      const fork = await operator.runs.fork(run.id, { step }, { wait: 30 });
      expect([fork.currentNodes, fork.state.amount], `step ${step}`).toEqual([["review"], 250]);
    }
    expect([(await operator.runs.fork(run.id, { step: done.step })).status, paid()]).toEqual(["completed", [200]]);
    expect((await refusal(operator.runs.fork(run.id, { step: 99 }))).status).toBe(422);
  });

  it.each([0, 1])(
    "from step %i asks before repeating a call that needed no approval the first time, as does its own fork",
    async (step) => {
      const { app, run, operator, paid } = await started(refundGraph(), { ...ORDER, amount: 50 });
      const fork = await operator.runs.fork(run.id, { step }, { wait: 30 });
      await app.admin.runs.cancel(fork.id);
      const second = await operator.runs.fork(fork.id, { step }, { wait: 30 });
      expect([second.status, paid()]).toEqual(["paused", [50]]);
      expect([(await app.decide(second, app.manager)).outcome, paid()]).toEqual(["paid", [50, 50]]);
    },
  );

  it("asks when its new state needs an approval that its path has skipped, and not when none is needed", async () => {
    const { app, run, operator, go, paid } = await started(heldGraph(), { ...ORDER, amount: 50 });
    await app.admin.runs.cancel(run.id);
    const large = await go(await operator.runs.fork(run.id, { step: 1, state: { amount: 5000 } }));
    expect([large.status, paid()]).toEqual(["paused", []]);
    expect((await go(await operator.runs.fork(run.id, { step: 1, state: { amount: 60 } }))).outcome).toBe("paid");
    expect((await refusal(operator.runs.fork(run.id, { step: 1, state: { amount: "x" } }))).code).toBe("invalid_input");
  });

  it("starts children of its own, which ask again, and keeps the results of those that had finished", async () => {
    const { app, run, operator, paid } = await started(mapGraph(), { amounts: [5, 250] });
    const fork = await operator.runs.fork(run.id, { step: run.step }, { wait: 30 });
    expect([(await app.decide(fork, app.manager)).state.results, paid()]).toEqual([
      [5, 250],
      [5, 250],
    ]);
    const again = await operator.runs.fork(run.id, { step: 0 }, { wait: 30 });
    expect([(await app.pending(again)).length, (await app.pending(run)).length, paid()]).toEqual([2, 1, [5, 250]]);
  });

  it("of an agent asks about its sensitive call again, without asking the model", async () => {
    const { app, server, refunds } = await startAgent();
    server.reply(proposes(["refund", { ...ORDER, amount: 5 }]), "ok");
    const run = await app.run(agentGraph(), QUESTION);
    const fork = await app.admin.runs.fork(run.id, { step: 2 }, { wait: 30 });
    expect([fork.status, refunds.length, server.requests().length]).toEqual(["paused", 1, 2]);
    expect([(await app.decide(fork, app.manager)).state.answer, refunds.length]).toEqual(["ok", 2]);
  });
});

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
    await operator.runs.correct(run.id, { state: { amount: 1 } });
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

describe("a migration", () => {
  const renamed = (graph, from, to) => JSON.parse(JSON.stringify(graph).replaceAll(`"${from}"`, `"${to}"`));
  const codesOf = async (promise) => (await refusal(promise)).diagnostics.map(({ code }) => code);

  it("keeps the deadline, and the decisions while policy and digest are the same", async () => {
    const { app: first, run, operator } = await started(refundGraph({ gate: { quorum: 2 } }));
    await first.decide(run, first.manager);
    const [before] = await first.pending(run);
    await first.pass(HOUR);
    await first.admin.graphs.publish(
      renamed(renamed(refundGraph({ gate: { quorum: 2, expiresIn: "1h" } }), "review", "check"), "paid", "settled"),
    );
    expect(await codesOf(operator.runs.migrate(run.id, { version: 2 }))).toEqual(["no_counterpart"]);
    const migration = { version: 2, nodes: { review: "check" } };
    const untouched = await first.settled(run);
    expect(await operator.runs.migrate(run.id, { ...migration, dryRun: true })).toMatchObject({
      graphVersion: 2,
      currentNodes: ["check"],
    });
    expect(await first.settled(run)).toEqual(untouched);

    await operator.runs.migrate(run.id, migration);
    const app = await first.restart();
    await app.pass(5 * HOUR);
    expect(await app.pending(run)).toEqual([{ ...before, nodeId: "check" }]);
    expect((await app.decide(run, app.as("max", "manager"))).outcome).toBe("settled");
    expect((await app.admin.runs.fork(run.id, { step: 1 })).graphVersion).toBe(1);
    expect((await app.engine.verifyAudit()).problems).toEqual([]);
  });

  it.each([
    [{ gate: { quorum: 3 } }],
    [{ gate: { quorum: 2 }, pay: { args: { orderId: "{{ orderId }}", amount: "{{ amount * 2 }}" } }, threshold: 0 }],
  ])("asks again, until the same moment, after the change %j", async (change) => {
    const { app, run, operator } = await started(refundGraph({ gate: { quorum: 2 } }));
    await app.decide(run, app.manager);
    const graph = refundGraph(change);
    graph.edges.splice(0, 2, edge("start -> review"));
    await app.admin.graphs.publish(graph);
    await app.pass(HOUR);
    await operator.runs.migrate(run.id, { version: 2 });
    expect(await app.pending(run)).toMatchObject([{ decisions: [] }]);
    await app.pass(47 * HOUR);
    expect((await app.settled(run)).outcome).toBe("declined");
  });

  it("is refused if the run could then reach a sensitive tool without a gate, or its state does not fit", async () => {
    const { app, run, operator, go, paid } = await started(heldGraph());
    const approved = await app.decide(run, app.manager);
    const withField = (...fields) => ({ ...heldGraph(), stateSchema: [...heldGraph().stateSchema, ...fields] });
    const versions = [
      heldGraph({ gate: { quorum: 2 } }),
      withField(field("reason", "string", { required: true })),
      withField(field("reason", "string", { default: "none" })),
    ];
    for (const graph of versions) await app.admin.graphs.publish(graph);
    expect(await codesOf(operator.runs.migrate(run.id, { version: 2 }))).toEqual(["approval_required"]);
    expect(await codesOf(operator.runs.migrate(run.id, { version: 3 }))).toEqual(["state_mismatch"]);
    expect(await app.settled(run)).toEqual(approved);
    expect((await operator.runs.migrate(run.id, { version: 4 })).state.reason).toBe("none");
    expect([(await go(run)).outcome, paid()]).toEqual(["paid", [250]]);
  });

  it.each([
    ["a stage's condition", 250, directorAbove(1000), directorAbove(200)],
    ["who is chosen", 50, { gate: { users: "{{ 'mia' + '' }}" } }, { gate: { users: "{{ orderId }}" } }],
    ["the quorum", 50, {}, { gate: { quorum: 2 } }],
    ["the arguments", 40, {}, { pay: { args: { orderId: "{{ orderId }}", amount: "{{ amount }}", rush: true } } }],
  ])("is refused past a gate that differs in %s, whatever the floor demands", async (_what, amount, before, after) => {
    const { app, run, operator } = await started(strictGraph(before), { ...ORDER, amount });
    await app.decide(run, app.manager);
    await app.admin.graphs.publish(strictGraph(after));
    expect(await codesOf(operator.runs.migrate(run.id, { version: 2 }))).toEqual(["approval_required"]);
  });

  it("that renames the call does not let a fork begin past its gate", async () => {
    const { app, run, operator } = await started(heldGraph({ gate: { quorum: 2 } }));
    for (const user of ["mia", "max"]) await app.decide(run, app.as(user, "manager"));
    await app.admin.graphs.publish(renamed(heldGraph({ gate: { quorum: 2 } }), "pay", "payout"));
    const { step } = await operator.runs.migrate(run.id, { version: 2, nodes: { pay: "payout" } });
    expect((await operator.runs.fork(run.id, { step })).currentNodes).toEqual(["review"]);
  });

  it("cannot map a run past its gate", async () => {
    const before = heldGraph();
    before.nodes.push(node("early", "wait", { signal: "begin" }));
    for (const link of before.edges) if (link.source === "start") link.source = "early";
    before.edges.push(edge("start -> early"));
    const { app, run, operator } = await started(before);
    const small = await app.admin.runs.start({ graph: "refund", input: { ...ORDER, amount: 5 } });
    await app.admin.graphs.publish(heldGraph());
    const { items } = await operator.runs.migrateMany({ graph: "refund", version: 2, nodes: { early: "hold" } });
    expect(items).toMatchObject([
      { runId: small.id, ok: true },
      { runId: run.id, ok: false, diagnostics: [{ code: "approval_required", path: ["hold", "pay"] }] },
    ]);
  });

  it("moves lanes, a finished one among them, and children", async () => {
    const graph = lanes([gateLane("a"), gateLane("b")], { timeout: "3h" });
    const { app, run, operator } = await started(graph, {});
    await app.decide(run, app.manager, "approve", "a");
    await app.admin.graphs.publish(renamed(renamed(graph, "all", "both"), "joined", "agreed"));
    await app.admin.graphs.publish(lanes([gateLane("a"), gateLane("b"), gateLane("c")]));
    expect(await codesOf(operator.runs.migrate(run.id, { version: 3 }))).toEqual(["no_counterpart"]);
    await operator.runs.migrate(run.id, { version: 2, nodes: { all: "both" } });
    expect((await app.decide(run, app.manager)).outcome).toBe("agreed");

    const parent = await app.run(parentGraph("order", "line"), ORDER);
    await app.admin.graphs.publish(renamed(parentGraph("order", "line"), "child", "payment"));
    await operator.runs.migrate(parent.id, { version: 2, nodes: { child: "payment" } });
    expect((await app.decide(parent, app.manager)).output).toBe(250);
  });
});
