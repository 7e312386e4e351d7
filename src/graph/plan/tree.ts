import type { Plan, PlannedEdge, PlannedNode } from "./types.ts";

/** The containers around a node, innermost first. */
export function ancestors(node: PlannedNode): PlannedNode[] {
  return node.parent ? [node.parent, ...ancestors(node.parent)] : [];
}

/** A node and all that is inside it. */
export function subtree(node: PlannedNode): PlannedNode[] {
  return [node, ...node.children.flatMap(subtree)];
}

export function isWithin(node: PlannedNode | undefined, container: PlannedNode): boolean {
  return node !== undefined && (node === container || isWithin(node.parent, container));
}

export function isLane(node: PlannedNode): node is PlannedNode & { parent: PlannedNode } {
  return node.parent?.work.mode === "lanes";
}

/** The lanes that a node is, or is in, innermost first. */
export function lanesAround(node: PlannedNode): (PlannedNode & { parent: PlannedNode })[] {
  return [node, ...ancestors(node)].filter(isLane);
}

/** Whether two nodes are in different lanes of one container, and so can be active together. */
export function areConcurrent(a: PlannedNode, b: PlannedNode): boolean {
  if (!a.parent || !b.parent) return false;
  return lanesAround(a).some((lane) => b !== lane.parent && isWithin(b, lane.parent) && !isWithin(b, lane));
}

/** The node whose `error` edge a failure of this node takes: itself, or the nearest container that has one. */
export function errorHandler(node: PlannedNode | undefined): PlannedNode | undefined {
  return !node || node.edges.has("error") ? node : errorHandler(node.parent);
}

export function outgoing(node: PlannedNode): PlannedEdge[] {
  return [...node.edges.values()].flat();
}

function writtenFields(node: PlannedNode): string[] {
  return [
    ...new Set(
      [...node.outcomes.flatMap((outcome) => outcome.writes ?? []), ...(node.writesMeanwhile ?? [])].map(
        (write) => write.field,
      ),
    ),
  ];
}

/** The variables that a node's call takes its arguments from. */
export function argumentReads(node: PlannedNode | undefined): string[] {
  return [...new Set(node?.call?.args.reads.map(([name = ""]) => name))];
}

export function writersByField(plan: Plan): Map<string, PlannedNode[]> {
  const writers = new Map<string, PlannedNode[]>();
  for (const node of plan.nodes.values()) {
    for (const field of writtenFields(node)) if (!writers.get(field)?.push(node)) writers.set(field, [node]);
  }
  return writers;
}

/** The gates that cover each covered call. */
export function gatesByCall(plan: Plan): Map<PlannedNode, PlannedNode[]> {
  const gates = new Map<PlannedNode, PlannedNode[]>();
  for (const gate of plan.nodes.values()) {
    for (const call of gate.gate?.covers.map((id) => plan.nodes.get(id)) ?? []) {
      if (call?.call && !gates.get(call)?.push(gate)) gates.set(call, [gate]);
    }
  }
  return gates;
}
