import { CircleAlert, ShieldAlert, ShieldCheck, TriangleAlert } from "lucide-react";
import type { Analysis } from "../../../../schemas/design.ts";
import { namesIn } from "../../diagram/captions.ts";
import type { Mark, Marks } from "../../diagram/elements.ts";
import type { Board } from "../model/board.ts";
import { listEdges } from "../model/edit-edges.ts";

/** What the validator and the proof have to say, on the nodes and edges that it is about. Later marks win. */
export function proofMarks(board: Board, { diagnostics, protections }: Analysis): Marks {
  const [nodes, edges] = [new Map<string, Mark>(), new Map<string, Mark>()];
  const nameOf = namesIn(board.graph);
  for (const { nodeId, tool, gates, perCall } of protections) {
    const by = perCall ? "an approval for each call" : gates.map((gate) => nameOf(gate.nodeId)).join(", ");
    nodes.set(nodeId, {
      tone: "success",
      icon: ShieldCheck,
      note: by ? `Protected by ${by}` : `${tool} needs no approval here`,
    });
    for (const gate of gates) {
      nodes.set(gate.nodeId, { tone: "success", icon: ShieldCheck, note: `Protects ${nameOf(nodeId)}` });
    }
  }
  for (const { severity, message, nodeId, edgeId } of diagnostics.toReversed()) {
    const mark: Mark =
      severity === "error"
        ? { tone: "danger", icon: CircleAlert, note: message }
        : { tone: "warning", icon: TriangleAlert, note: message };
    if (edgeId !== undefined) edges.set(edgeId, mark);
    else if (nodeId !== undefined) nodes.set(nodeId, mark);
  }
  for (const { code, path = [], nodeId = "" } of diagnostics) {
    if (code !== "approval_required") continue;
    const onPath: Mark = { tone: "danger", note: `On a path to ${nameOf(nodeId)} without approval` };
    for (const id of path) nodes.set(id, { ...nodes.get(id), ...onPath });
    for (const id of edgesAlong(board, path)) edges.set(id, { ...onPath, isStrong: true });
    nodes.set(nodeId, { tone: "danger", icon: ShieldAlert, isStrong: true, note: "Can be reached without approval" });
  }
  return { nodes, edges };
}

/** A path lists nodes. An edge into one begins at the node before it, or at a container around that. */
function edgesAlong({ graph, shapes }: Board, path: string[]): string[] {
  const all = listEdges(graph);
  return path.flatMap((target, index) => {
    const entering = all.filter(({ edge }) => edge.target === target);
    const source = path.slice(0, index).findLast((id) => entering.some(({ edge }) => edge.source === id));
    const between = entering.filter(({ edge }) => edge.source === source);
    // Where a gate leads there both with its approval and without, the way without is the one at fault.
    const unapproved = between.filter(({ edge }) => (edge.on ?? shapes.get(edge.source)?.success) !== "approved");
    return (unapproved.length > 0 ? unapproved : between).map(({ id }) => id);
  });
}
