import { outgoing } from "../plan/tree.ts";
import type { Plan, PlannedNode } from "../plan/types.ts";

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

/** The nodes that now do an old node's work: the one with its id, and any that has taken up its tool or child graph. */
export function successorsOf(before: Plan, after: Plan, old: PlannedNode): PlannedNode[] {
  const effects = effectsOf(old);
  return [...after.nodes.values()].filter((node) => {
    const known = effectsOf(before.nodes.get(node.id));
    return node.id === old.id || effectsOf(node).some((effect) => effects.includes(effect) && !known.includes(effect));
  });
}

function effectsOf(node: PlannedNode | undefined): string[] {
  if (node?.call) return [`tool ${node.call.tool}`];
  if (node?.child) return [`graph ${node.child.graph}`];
  return [...(node?.toolbox?.runs ? node.toolbox.offers.byName.values() : [])].flatMap((offer) => {
    if (offer.kind === "tool") return [`tool ${offer.tool}`];
    return offer.kind === "graph" ? [`graph ${offer.graph}`] : [];
  });
}
