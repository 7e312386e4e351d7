import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { changesBetween } from "../../src/graph/compare/changes.ts";
import { Comparison, MAX_VISITS } from "../../src/graph/compare/comparison.ts";
import { weakeningsIn } from "../../src/graph/compare/weakenings.ts";
import { planGraph } from "../../src/graph/plan/plan.ts";
import { agentGraph } from "../support/agent.ts";
import { node, refundGraph } from "../support/graphs.ts";

const plan = (graph) => planGraph(graph, { limits: DEFAULT_LIMITS });
const content = (graph, more = {}) => ({ plan: plan(graph), pins: {}, profiles: {}, ...more });
const compare = (before, after) =>
  weakeningsIn(new Comparison(content(before), content(after), { visits: MAX_VISITS }));
const weakenings = (before, after) => compare(before, after).map(({ code, message }) => `${code}: ${message}`);
const gated = (gate) => refundGraph({ gate });
const staged = (...stages) => ({ role: undefined, stages });
const purchase = () => JSON.parse(readFileSync(new URL("../../machines/purchase-order.json", import.meta.url), "utf8"));

it("lists what changed by part and by key, and nothing of the layout", () => {
  const after = { ...refundGraph({ threshold: 50, gate: { quorum: 2 } }), label: "Refunds", layout: { moved: true } };
  after.nodes.push(node("extra", "end"));
  const changes = changesBetween(content(refundGraph(), { pins: { a: 1 } }), content(after, { pins: { a: 2 } }));
  expect(changes.map(({ subject, id, change, keys }) => [subject, id, change, keys.map(({ key }) => key)])).toEqual([
    ["graph", "refund", "changed", ["label"]],
    ["node", "review", "changed", ["config.quorum"]],
    ["node", "extra", "added", ["type"]],
    ["edge", "start → review", "changed", ["condition"]],
    ["child", "a", "changed", ["version"]],
  ]);
  expect(changesBetween(content(refundGraph()), content({ ...refundGraph(), layout: {} }))).toEqual([]);
});

it("counts the order of conditions as a change", () => {
  const swapped = purchase();
  swapped.edges.splice(1, 2, swapped.edges[2], swapped.edges[1]);
  expect(changesBetween(content(purchase()), content(swapped)).map(({ keys }) => keys)).toEqual([
    [{ key: "order", from: 2, to: 1 }],
    [{ key: "order", from: 1, to: 2 }],
  ]);
});

it.each([
  ["a lower quorum", { quorum: 2 }, {}, "asked for 2 people with the role manager, and now asks for 1 person"],
  ["another role beside it", {}, { roles: ["intern"] }, "manager or intern"],
  ["no list of users", { users: ["mia"] }, {}, "out of mia"],
  ["another expression", { users: "{{ run.requesterManager }}" }, { users: "{{ orderId }}" }, "orderId"],
  ["a stage less", staged({ role: "a" }, { role: "a" }), staged({ role: "a" }), "asked for"],
  ["a stage that can be skipped", staged({ role: "a" }), staged({ role: "a", when: "amount > 5" }), "if amount > 5"],
  ["an escalation", {}, { escalate: { after: "1h", role: "intern" } }, "on escalation"],
  ["self-approval", {}, { allowSelfApproval: true }, "lets the requester approve"],
  ["more to edit", {}, { editable: ["amount", "orderId"] }, 'change "orderId"'],
  ["a call that it no longer covers", {}, { covers: [] }, 'no longer covers "pay"'],
  ["no separation of duties", { differentFrom: ["other"] }, {}, '"other"'],
  ["more rejections", {}, { rejections: 2 }, "2 rejections"],
  ["no comment", { requireComment: "reject" }, {}, "fewer comments"],
])("a gate is weakened by %s, and not by the reverse", (_name, strict, lax, words) => {
  expect(weakenings(gated(strict), gated(lax))).toEqual([expect.stringMatching(`^gate_weakened: .*${words}`)]);
  if (!words.includes("orderId")) expect(weakenings(gated(lax), gated(strict))).toEqual([]);
});

it("stages may be reordered, renamed in case and tightened", () => {
  const before = gated(staged({ roles: ["a", "b"] }, { role: "a" }));
  expect(weakenings(before, gated(staged({ role: "A", quorum: 2 }, { role: "b" })))).toEqual([]);
});

it("reports a gate that is gone, or is no longer a gate", () => {
  const after = refundGraph();
  after.nodes[1] = node("review", "router");
  expect(weakenings(refundGraph(), after)).toEqual(['gate_removed: The gate "review" is gone.']);
});

it("reports a changed threshold, a new way round, and an expiry that now pays", () => {
  const expiryPays = refundGraph();
  expiryPays.edges.find(({ on }) => on === "expired").target = "pay";
  const second = refundGraph();
  second.edges.unshift({ source: "start", target: "pay", condition: "orderId == 'vip'" });
  for (const after of [refundGraph({ threshold: 500 }), expiryPays, second]) {
    expect(weakenings(refundGraph(), after)).toEqual([
      expect.stringMatching(/^gate_bypassed: More runs may reach "pay"/),
    ]);
  }
});

it("reports a call that had no way round its gate", () => {
  const always = refundGraph();
  always.edges.splice(0, 2, { source: "start", target: "review" });
  expect(weakenings(always, refundGraph())).toEqual([
    'gate_bypassed: "pay" can now be reached without the approval of "review".',
  ]);
  expect(weakenings(refundGraph(), always)).toEqual([]);
});

it("sees that a join which needs fewer lanes passes their gates by, and that a step more does not", () => {
  const [any, longer] = [purchase(), purchase()];
  any.nodes.find(({ id }) => id === "specialists").config.join = "any";
  expect(compare(purchase(), any).map(({ nodeId }) => nodeId)).toEqual(["legalReview", "financeReview"]);
  longer.nodes.push(node("note", "set", { values: {} }));
  longer.edges.splice(0, 1, { source: "start", target: "note" }, { source: "note", target: "tier" });
  expect(weakenings(purchase(), longer)).toEqual([]);
});

it("compares the approvals that an agent asks for", () => {
  const asking = (approval) => agentGraph({ tools: [{ name: "lookup", approval }] });
  const before = asking({ role: "manager", quorum: 2 });
  expect(weakenings(before, asking({ role: "manager" }))).toEqual([
    expect.stringMatching(/^gate_weakened: .*"lookup"/),
  ]);
  expect(weakenings(before, asking(undefined))).toEqual(['gate_removed: The approval of "lookup" in "bot" is gone.']);
  expect(weakenings(before, agentGraph({ tools: [] }))).toEqual([]);
});
