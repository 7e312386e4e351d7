import type { Graph, GraphEdge } from "../../../../schemas/graph.ts";
import { edgeIds } from "../../../graph/plan/edge-ids.ts";
import { patched } from "./edit-nodes.ts";

export interface ListedEdge {
  id: string;
  index: number;
  edge: GraphEdge;
}

export function listEdges({ edges = [] }: Graph): ListedEdge[] {
  const ids = edgeIds(edges);
  return edges.map((edge, index) => ({ id: ids[index] ?? "", index, edge }));
}

/** The edges of one outcome in the order in which a run tries them: those with a condition, and then the rest. */
export function edgesOfOutcome(graph: Graph, source: string, outcome: string, success: string): ListedEdge[] {
  const found = listEdges(graph).filter(({ edge }) => edge.source === source && (edge.on ?? success) === outcome);
  return found.toSorted((a, b) => Number(a.edge.condition === undefined) - Number(b.edge.condition === undefined));
}

/** Adds an edge at the end. Only `done` goes without saying. */
export function connect(graph: Graph, source: string, outcome: string, target: string): Graph {
  return { ...graph, edges: [...(graph.edges ?? []), { source, target, ...(outcome !== "done" && { on: outcome }) }] };
}

export function updateEdge(graph: Graph, index: number, changes: Partial<GraphEdge>): Graph {
  return { ...graph, edges: graph.edges?.map((edge, at) => (at === index ? patched(edge, changes) : edge)) };
}

export function swapEdges(graph: Graph, a: number, b: number): Graph {
  const { edges = [] } = graph;
  return { ...graph, edges: edges.with(a, edges[b] as GraphEdge).with(b, edges[a] as GraphEdge) };
}

export function removeEdges(graph: Graph, ids: readonly string[]): Graph {
  if (ids.length === 0) return graph;
  return { ...graph, edges: listEdges(graph).flatMap(({ id, edge }) => (ids.includes(id) ? [] : [edge])) };
}
