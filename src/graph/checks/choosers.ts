import type { PlannedNode } from "../plan/types.ts";
import type { Paths } from "./paths.ts";

/** For each of a call's gates, the nodes whose conditions send a run either to it or to another of them. */
export function choosers(paths: Paths, call: PlannedNode, gates: PlannedNode[]): Map<PlannedNode, PlannedNode[]> {
  const stops = new Set([call, ...gates]);
  const approaches = (gates.length > 1 ? gates : []).flatMap((gate) => {
    if (paths.isSpent) return [];
    const isOther = (node: PlannedNode): boolean => node !== gate && stops.has(node);
    return { gate, nodes: new Set([...paths.backward([gate], isOther)].filter((node) => !isOther(node))) };
  });
  const leadsToAny = new Set(approaches.flatMap(({ nodes }) => [...nodes]));
  return new Map(
    approaches.map(({ gate, nodes }) => {
      const chooses = (node: PlannedNode): boolean =>
        node !== gate &&
        [...node.edges.values()].some((edges) => {
          paths.spend(edges.length);
          return (
            edges[0]?.condition &&
            edges.some(({ target }) => nodes.has(target)) &&
            edges.some(({ target }) => !nodes.has(target) && leadsToAny.has(target))
          );
        });
      return [gate, [...nodes].filter(chooses)];
    }),
  );
}
