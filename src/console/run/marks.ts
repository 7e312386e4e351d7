import { Check, Ellipsis, Hourglass, Square, X } from "lucide-react";
import type { Graph } from "../../../schemas/graph.ts";
import { stateKey } from "../../graph/plan/state-key.ts";
import type { Mark, Marks } from "../diagram/elements.ts";
import { contextPart, type Frame, type NodeStatus } from "./history.ts";

const MARKS: Record<NodeStatus | "stopped" | "active", Mark> = {
  running: { tone: "accent", note: "Running", icon: Ellipsis, isStrong: true },
  waiting: { tone: "warning", note: "Waiting", icon: Hourglass, isStrong: true },
  done: { tone: "success", note: "Done", icon: Check },
  failed: { tone: "danger", note: "Failed", icon: X },
  stopped: { tone: "neutral", note: "Stopped", icon: Square },
  active: { tone: "accent", note: "Active" },
};

/** The path so far, with the edges of this step standing out. */
export function marksOf(graph: Graph, frame: Frame, step: number): Marks {
  const active = frame.snapshot.status === "active" ? contextPart(frame, "active") : {};
  const containers = new Set(graph.nodes.map(({ parent }) => parent));
  // A fork or a migration begins in the middle, with no event for the nodes that it stands at.
  const standing = graph.nodes
    .filter(({ id }) => Object.hasOwn(active, stateKey(id)))
    .map(({ id }) => [id, "waiting"] as const);
  const nodes = [...new Map<string, NodeStatus>([...standing, ...frame.nodes])].map(([id, status]): [string, Mark] => {
    if (status === "done" || status === "failed") return [id, MARKS[status]];
    // No event says that a node was left because its container was, or because the run ended.
    if (!Object.hasOwn(active, stateKey(id))) return [id, MARKS.stopped];
    return [id, containers.has(id) ? MARKS.active : MARKS[status]];
  });
  const edges = [...frame.edges].map(([id, event]): [string, Mark] => [
    id,
    { tone: event.step === step ? "accent" : "success", isStrong: event.step === step, note: `Taken: ${event.reason}` },
  ]);
  return { nodes: new Map(nodes), edges: new Map(edges) };
}
