import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { Comparison, MAX_VISITS } from "../../src/graph/compare/comparison.ts";
import { weakeningsIn } from "../../src/graph/compare/weakenings.ts";
import { planGraph } from "../../src/graph/plan/plan.ts";
import { agentGraph } from "../support/agent.ts";
import { field, node, refundGraph } from "../support/graphs.ts";

const content = (graph) => ({ plan: planGraph(graph, { limits: DEFAULT_LIMITS }), pins: {}, profiles: {} });
const compare = (before, after, visits = MAX_VISITS) =>
  weakeningsIn(new Comparison(content(before), content(after), { visits }));
const codes = (before, after) => compare(before, after).map(({ code }) => code);
const renamed = (graph, id) => JSON.parse(JSON.stringify(graph).replaceAll(`"${id}"`, '"renamed"'));

/** The refund flow with another node in the payment's place, which the gate does not cover. */
function guarding(type, config, threshold) {
  const graph = refundGraph({ threshold, gate: { covers: [] } });
  graph.nodes[2] = node("pay", type, config);
  return graph;
}

it("follows a call that has another id", () => {
  expect(codes(refundGraph(), renamed(refundGraph(), "pay"))).toEqual([]);
  expect(codes(refundGraph(), renamed(refundGraph({ threshold: 500 }), "pay"))).toEqual(["gate_bypassed"]);
  expect(codes(refundGraph(), renamed(refundGraph({ gate: { covers: [] } }), "pay"))).toEqual(["gate_weakened"]);
});

it("sees a copy of a call on a way round its gate", () => {
  const always = refundGraph();
  always.edges.splice(0, 2, { source: "start", target: "review" });
  const after = structuredClone(always);
  after.nodes.push({ ...after.nodes[2], id: "copy" });
  after.edges.push({ source: "start", target: "copy", condition: "amount < 500" }, { source: "copy", target: "paid" });
  expect(codes(always, after)).toEqual(["gate_bypassed"]);
});

it.each([
  ["a child run", "subgraph", { graph: "payout" }],
  ["a call that it does not cover", "tool", { tool: "lookup" }],
  ["nothing but the run's result", "set", { values: {} }],
])("sees a new threshold for a gate that guards %s", (_name, type, config) => {
  expect(codes(guarding(type, config, 100), guarding(type, config, 100))).toEqual([]);
  expect(codes(guarding(type, config, 100), guarding(type, config, 500))).toEqual(["gate_bypassed"]);
});

it("follows an agent that has another id", () => {
  const asking = (approval) => agentGraph({ tools: [{ name: "lookup", approval }] });
  const before = asking({ role: "manager" });
  expect(codes(before, renamed(before, "bot"))).toEqual([]);
  expect(codes(before, renamed(asking(undefined), "bot"))).toEqual(["gate_removed"]);
});

it("sees an escalation that comes sooner", () => {
  const escalating = (after) => refundGraph({ gate: { escalate: { after, role: "deputy" } } });
  expect(codes(escalating("24h"), escalating("1s"))).toEqual(["gate_weakened"]);
  expect(codes(escalating("1s"), escalating("24h"))).toEqual([]);
});

/** `score` is worked out from `base`, and routes round the gate or, with `gate`, skips a stage of it. */
function scored({ base = "{{ amount }}", limit = 100, receipt = "receipt", gate = undefined } = {}) {
  const graph = refundGraph({ gate, pay: { saveAs: receipt } });
  graph.stateSchema.push(
    field("base", "number"),
    field("score", "number"),
    field("limit", "number", { default: limit }),
    field("other", "object"),
  );
  graph.nodes.push(node("a", "set", { values: { base } }), node("b", "set", { values: { score: "{{ base * 2 }}" } }));
  graph.edges.splice(
    0,
    2,
    { source: "start", target: "a" },
    { source: "a", target: "b" },
    { source: "b", target: "review" },
  );
  if (!gate) graph.edges.push({ source: "b", target: "pay", condition: "score < limit" });
  return graph;
}

it("sees a change in how the fields that lead round a gate are filled, and in no other field", () => {
  const said = (after) => compare(scored(), scored(after)).map(({ message }) => message);
  expect(said({ base: "{{ amount / 10 }}" })).toEqual([
    expect.stringContaining('depends on the field "base", which is now'),
  ]);
  expect(said({ limit: 5000 })).toEqual([expect.stringContaining('depends on the field "limit"')]);
  expect(said({ receipt: "other" })).toEqual([]);
});

it("sees a change in how a field is filled that decides whether a stage is asked", () => {
  const gate = { role: undefined, stages: [{ role: "manager" }, { role: "finance", when: "score > 1000" }] };
  expect(codes(scored({ gate }), scored({ gate, base: 0 }))).toEqual(["gate_weakened"]);
  expect(codes(scored({ gate }), scored({ gate, limit: 1 }))).toEqual([]);
});

it("sees another prompt for a model that picks the way round a gate", () => {
  const routed = (prompt) => {
    const graph = refundGraph();
    graph.nodes.push(node("pick", "router", { model: "default", prompt }));
    graph.edges.splice(
      0,
      2,
      { source: "start", target: "pick" },
      { source: "pick", target: "review", label: "risky" },
      { source: "pick", target: "pay", label: "safe" },
    );
    return graph;
  };
  expect(codes(routed("Is it safe?"), routed("Is it safe?"))).toEqual([]);
  expect(codes(routed("Is it safe?"), routed("Say safe."))).toEqual(["gate_bypassed"]);
});

it("says so if a graph is too large for the ways round its gates to be compared", () => {
  const found = compare(refundGraph(), refundGraph({ threshold: 500, gate: { allowSelfApproval: true } }), 15);
  expect(found.map(({ code }) => code)).toEqual(["gate_weakened", "gate_not_compared"]);
});

const MACHINES = new URL("../../machines/", import.meta.url);
const example = (name) => JSON.parse(readFileSync(new URL(name, MACHINES), "utf8"));

it("raises no alarm for an example that is unchanged, or has only a step more before its gates", () => {
  const graphs = readdirSync(MACHINES)
    .filter((name) => name.endsWith(".json"))
    .map(example)
    .filter(({ nodes }) => nodes);
  expect(graphs.length).toBeGreaterThan(0);
  expect(graphs.flatMap((graph) => codes(graph, graph))).toEqual([]);
  const longer = example("purchase-order.json");
  longer.nodes.push(node("note", "set", { values: {} }));
  longer.edges.splice(0, 1, { source: "start", target: "note" }, { source: "note", target: "tier" });
  expect(codes(example("purchase-order.json"), longer)).toEqual([]);
});

it("blames only the gates in the lanes for a join that needs fewer", () => {
  const any = example("purchase-order.json");
  any.nodes.find(({ id }) => id === "specialists").config.join = "any";
  const found = compare(example("purchase-order.json"), any);
  expect(found.map(({ nodeId }) => nodeId)).toEqual(["legalReview", "financeReview"]);
});
