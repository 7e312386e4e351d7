import { startEngine } from "./engine.ts";
import { edge, lineGraph, node, recordingTool, refundGraph, refundTool } from "./graphs.ts";

export const ORDER = { orderId: "A1", amount: 250 };
export const APPROVE = { decision: "approve" };

/** The refund graph with a wait for the signal `go` on both ways to `pay`. */
export function heldGraph(options = {}) {
  const graph = refundGraph(options);
  graph.nodes.push(node("hold", "wait", { signal: "go" }));
  for (const link of graph.edges) if (link.target === "pay") link.target = "hold";
  graph.edges.push(edge("hold -> pay"));
  return graph;
}

/** The same, with a gate that every amount must pass, which is more than the tool's floor demands. */
export function strictGraph(options = {}) {
  const graph = heldGraph(options);
  graph.edges.splice(0, 2, edge("start -> review"));
  return graph;
}

/** A manager, and then a director if the amount is above this. */
export const directorAbove = (amount) => ({
  gate: { role: undefined, stages: [{ role: "manager" }, { role: "director", when: `amount > ${amount}` }] },
});

export async function started(graph = refundGraph(), input = ORDER, tool = {}) {
  const refund = refundTool(tool);
  const app = await startEngine({ tools: { refund: refund.tool, note: recordingTool().tool } });
  await app.admin.graphs.publish(lineGraph());
  const operator = app.as("oli", "operator", "manager");
  const go = async (run) => app.admin.runs.signal(run.id, "go", {}, { wait: 30 });
  const paid = () => refund.calls.map(({ args }) => args.amount);
  return { app, run: await app.run(graph, input), operator, go, paid };
}
