import { outgoing } from "../plan/tree.ts";
import type { PlannedNode } from "../plan/types.ts";

/** The nodes that can follow a gate's approval, until a loop leads back to one that comes `earlier` than the gate. */
export function nodesBehind(gate: PlannedNode, earlier: Set<PlannedNode>): Set<PlannedNode> {
  const behind = new Set(gate.edges.get(gate.outcomes[0]?.name ?? "")?.map(({ target }) => target));
  for (const node of behind) {
    if (earlier.has(node)) continue;
    for (const child of node.initial) behind.add(child);
    for (const { target } of outgoing(node)) behind.add(target);
    if (node.boundary !== "end" || !node.parent) continue;
    const { parent } = node;
    const left = parent.parent?.work.mode === "lanes" ? parent.parent : parent;
    for (const { target } of outgoing(left)) behind.add(target);
  }
  return behind;
}
