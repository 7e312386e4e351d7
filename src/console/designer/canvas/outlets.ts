import type { Board } from "../model/board.ts";
import { listEdges } from "../model/edit-edges.ts";
import type { Outlet } from "../model/shapes.ts";
import { headingOf } from "../model/ways.ts";

/** Each node's outlets from left to right. Those with edges change places, so that the edges do not cross below it. */
export function orderedOutlets({ graph, frames, arrangement }: Board): Map<string, Outlet[]> {
  const headings = new Map<Outlet, number>();
  for (const { id, edge } of listEdges(graph)) {
    const [source, target] = [frames.get(edge.source), frames.get(edge.target)];
    const outlet = source?.shape.outlets.find(({ name }) => name === (edge.on ?? source.shape.success));
    if (source && target && outlet) headings.set(outlet, headingOf(source, target, arrangement.edges.get(id)));
  }
  return new Map(
    [...frames].map(([id, { shape }]) => {
      const sorted = shape.outlets
        .filter((outlet) => headings.has(outlet))
        .sort((a, b) => Number(headings.get(a)) - Number(headings.get(b)));
      return [id, shape.outlets.map((outlet) => (headings.has(outlet) && sorted.shift()) || outlet)];
    }),
  );
}

/** How far along its node's lower border an outlet is, from 0 to 1. */
export function shareOf(outlet: Outlet, outlets: Outlet[]): number {
  const widthOf = (some: Outlet[]): number => some.reduce((sum, { width }) => sum + width, 0);
  return (widthOf(outlets.slice(0, outlets.indexOf(outlet))) + outlet.width / 2) / widthOf(outlets);
}
