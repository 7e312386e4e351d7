import { didYouMean } from "../../../schemas/suggest.ts";
import type { Plan, PlannedNode } from "../plan/types.ts";

const MAX_NAMES = 20;

/**
 * The nodes that edges with a misspelt end were probably meant to leave and to enter. The misspelling has been
 * reported, and what follows from it should not be.
 */
export function meantByLooseEdges({ graph, nodes }: Plan): { sources: Set<PlannedNode>; targets: Set<PlannedNode> } {
  const loose = (graph.edges ?? []).filter(({ source, target }) => !nodes.has(source) || !nodes.has(target));
  const meant = (id: string): PlannedNode | PlannedNode[] =>
    nodes.get(id) ?? [...nodes.values()].filter((node) => isNear(id, node.id));
  const ends = (end: "source" | "target"): Set<PlannedNode> =>
    new Set(loose.slice(0, MAX_NAMES).flatMap((edge) => meant(edge[end])));
  return { sources: ends("source"), targets: ends("target") };
}

export function isNear(word: string, name: string): boolean {
  return didYouMean(word, [name]) !== "";
}
