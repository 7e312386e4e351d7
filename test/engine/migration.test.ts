import { describe, expect, it } from "vitest";
import { agentGraph, calls as proposes, QUESTION, startAgent } from "../support/agent.ts";
import { HOUR } from "../support/clock.ts";
import { refusal } from "../support/engine.ts";
import { edge, edges, field, gateLane, lanes, node, parentGraph, refundGraph } from "../support/graphs.ts";
import { directorAbove, heldGraph, ORDER, started, strictGraph } from "../support/repair.ts";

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

  it("is refused past a gate that differs, although another gate is still to come", async () => {
    const twoGates = (quorum) => {
      const graph = strictGraph();
      graph.nodes.push(node("legal", "approval", { role: "legal", quorum, covers: ["pay"] }));
      graph.edges.splice(0, 1, ...edges("start -> legal", "legal -> review", "legal.rejected -> declined"));
      return graph;
    };
    const { app, run, operator } = await started(twoGates(1));
    await app.decide(run, app.as("lea", "legal"));
    await app.admin.graphs.publish(twoGates(2));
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

  it.each([
    [
      "call",
      ["refund", { ...ORDER, amount: 5 }],
      { name: "refund", approval: { role: "finance", expiresIn: "2h" } },
      "refund",
    ],
    ["call", ["refund", ORDER], ...["2h", "9h"].map((expiresIn) => ({ name: "refund", approval: { expiresIn } }))],
    [
      "question",
      ["ask_human", { question: "Why?" }],
      ...["2h", "9h"].map((expiresIn) => ({ name: "ask_human", expiresIn })),
    ],
  ])("leaves an agent's %s waiting until the same moment", async (_what, proposal, before, after) => {
    const { app, server, refunds } = await startAgent();
    server.reply(proposes(proposal), "ok");
    const run = await app.run(agentGraph({ tools: [before] }), QUESTION);
    const [{ expiresAt, stages }] = await app.pending(run);
    await app.admin.graphs.publish(agentGraph({ tools: [after] }));
    await app.pass(HOUR);
    await app.admin.runs.migrate(run.id, { version: 2 });
    expect(await app.pending(run)).toMatchObject([{ expiresAt, stages }]);
    await app.pass(HOUR);
    expect([(await app.settled(run)).state.answer, refunds]).toEqual(["ok", []]);
  });
});
