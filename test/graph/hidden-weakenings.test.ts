import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { weakeningsBetween } from "../../src/graph/compare/weakenings.ts";
import { planGraph } from "../../src/graph/plan/plan.ts";
import { agentGraph } from "../support/agent.ts";
import { node, refundGraph } from "../support/graphs.ts";

const plan = (graph) => planGraph(graph, { limits: DEFAULT_LIMITS });
const codes = (before, after) => weakeningsBetween(plan(before), plan(after)).map(({ code }) => code);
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
  const found = weakeningsBetween(plan(example("purchase-order.json")), plan(any));
  expect(found.map(({ nodeId }) => nodeId)).toEqual(["legalReview", "financeReview"]);
});
