import { expect, test } from "vitest";
import { configSchema } from "../../schemas/config.ts";
import { catalogFor } from "../../src/engine/catalog.ts";
import { explainPlan } from "../../src/graph/explain.ts";
import { checkGraph } from "../../src/graph/validate.ts";
import { buildTools } from "../../src/tools/build.ts";
import { edge, node, PAY_ARGS, refundGraph, refundTool } from "../support/graphs.ts";

const MANAGER = { role: "manager", when: "amount > 100" };
const NEVER = { answer: "no" };
const along = (...path) => ({ answer: "yes", path });

function explain(graph, approval = MANAGER) {
  const config = configSchema.parse({ tools: { refund: refundTool({ approval }).tool, unused: refundTool().tool } });
  const catalog = catalogFor({ tools: buildTools(config, () => ""), models: [] }, "default");
  const { plan, diagnostics } = checkGraph(graph, { catalog, limits: config.limits });
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return explainPlan(plan, catalog).tools;
}

/** The refund graph with no way around its gate. */
function alwaysGated() {
  const graph = refundGraph();
  graph.edges.splice(0, 2, edge("start -> review"));
  return graph;
}

test("it gives the floor, the gates and the path that a threshold exempts", () => {
  expect(explain(refundGraph({ gate: { quorum: 2, users: ["M1", "m2"] } }))).toMatchObject([
    {
      name: "refund",
      floor: [{ roles: ["manager"], quorum: 1, when: "amount > 100" }],
      calls: [
        {
          nodeId: "pay",
          gates: [{ nodeId: "review", stages: [{ roles: ["manager"], users: ["m1", "m2"], quorum: 2 }], meets: [0] }],
          withoutApproval: along("start", "pay"),
          withoutRule: [along("start", "pay")],
        },
      ],
    },
  ]);
});

test("a graph that asks for more than its floor has no exempt path, even with an edge that cannot be taken", () => {
  const deadEdge = alwaysGated();
  deadEdge.edges.push(edge("start -> pay", "amount < 0 && amount > 5"));
  for (const graph of [alwaysGated(), deadEdge]) {
    expect(explain(graph)[0].calls).toMatchObject([{ withoutApproval: NEVER, withoutRule: [NEVER] }]);
  }
});

test("each rule is answered by itself, and a gate that meets none still counts as an approval", () => {
  const graph = alwaysGated();
  graph.nodes[2].config.args = { ...PAY_ARGS, amount: 500 };
  const finance = { role: "finance", when: "amount > 10000" };
  const path = along("start", "review", "pay");
  expect(explain(graph, [{ role: "manager" }, finance])[0]).toMatchObject({
    floor: [{ when: null }, { when: "amount > 10000" }],
    calls: [{ gates: [{ meets: [0] }], withoutApproval: NEVER, withoutRule: [NEVER, path] }],
  });
  expect(explain(graph, finance)[0].calls).toMatchObject([
    { gates: [{ meets: [] }], withoutApproval: NEVER, withoutRule: [path] },
  ]);
});

test("a gate protects only the nodes that it covers", () => {
  const graph = alwaysGated();
  graph.nodes.push(node("tip", "tool", { tool: "refund", args: { ...PAY_ARGS, amount: 5 } }));
  graph.edges.splice(-1, 1, edge("pay -> tip"), edge("tip -> paid"));
  expect(explain(graph)[0].calls).toMatchObject([
    { nodeId: "pay", withoutApproval: NEVER },
    { nodeId: "tip", gates: [], withoutApproval: along("start", "review", "pay", "tip") },
  ]);
});
