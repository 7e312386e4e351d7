import type { Graph } from "../../../../schemas/graph.ts";
import { type Place, storedArrangement, withArrangement } from "./arrangement.ts";
import type { Board } from "./board.ts";
import { freeName, patched, renameNodes } from "./edit-nodes.ts";
import { isAmong } from "./frames.ts";

const GAP = 40;

/** Some nodes, with all that is inside them and the edges between them, as a graph of their own. */
export function fragmentOf(board: Board, ids: string[]): Graph {
  const frames = [...board.frames.values()].filter((frame) => isAmong(frame, ids));
  const included = new Set(frames.map(({ node }) => node.id));
  const isTop = (parent: string | undefined): boolean => parent === undefined || !included.has(parent);
  const nodes = frames.map(({ node }) => (isTop(node.parent) ? patched(node, { parent: undefined }) : node));
  const edges = board.graph.edges?.filter(({ source, target }) => included.has(source) && included.has(target)) ?? [];
  const places = frames.map(({ node, x, y, place }): [string, Place] => [
    node.id,
    { ...board.arrangement.nodes.get(node.id), ...(isTop(node.parent) ? { x, y } : place) },
  ]);
  return withArrangement({ id: board.graph.id, nodes, edges }, { nodes: new Map(places), edges: new Map() });
}

/** Adds a fragment beside all that is there, under ids that are free. A gate that is copied with its call covers the copy. */
export function paste(board: Board, fragment: Graph): { board: Board; ids: string[] } {
  const taken = new Set(board.frames.keys());
  const names = new Map<string, string>();
  for (const { id } of fragment.nodes) {
    names.set(id, freeName(id, taken));
    taken.add(names.get(id) as string);
  }
  const { nodes, edges = [] } = renameNodes(fragment, names);
  const given = storedArrangement(fragment)?.nodes ?? new Map<string, Place>();
  const tops = fragment.nodes.flatMap(({ id, parent }) => (parent === undefined ? (given.get(id) ?? []) : []));
  const right = Math.max(0, ...[...board.frames.values()].map(({ x, width }) => x + width + GAP));
  const shift = right - Math.min(...tops.map(({ x }) => x));
  const places = fragment.nodes.flatMap(({ id, parent }): [string, Place][] => {
    const place = given.get(id);
    return place ? [[names.get(id) as string, parent === undefined ? { ...place, x: place.x + shift } : place]] : [];
  });
  const graph = {
    ...board.graph,
    nodes: [...board.graph.nodes, ...nodes],
    edges: [...(board.graph.edges ?? []), ...edges.map((edge) => patched(edge, { id: undefined }))],
  };
  return {
    board: board.next(graph, places),
    ids: nodes.filter(({ parent }) => parent === undefined).map(({ id }) => id),
  };
}
