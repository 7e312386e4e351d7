import type { Edge, Node } from "@xyflow/react";
import type { LucideIcon } from "lucide-react";
import type { Graph, GraphNode } from "../../../schemas/graph.ts";
import type { Tone } from "../ui/badge.tsx";
import { captionedEdges, namesIn } from "./captions.ts";
import type { EdgeRoute, Layout } from "./layout.ts";

/** What a page has to say about a node or an edge: its status in a run, a problem, a path. */
export interface Mark {
  tone: Tone;
  /** In words, so that colour is never the only sign. */
  note: string;
  icon?: LucideIcon;
  /** Draws the eye: it is what is happening now. */
  isStrong?: boolean;
}

export interface Marks {
  nodes: ReadonlyMap<string, Mark>;
  edges: ReadonlyMap<string, Mark>;
}

export type FlowNode = Node<{ node: GraphNode; mark?: Mark }, "step" | "container">;
export type FlowEdge = Edge<{ caption: string; route?: EdgeRoute; mark?: Mark }, "routed">;

export function flowNodes(graph: Graph, { boxes }: Layout, marks?: Marks, selected?: string): FlowNode[] {
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  const nameOf = namesIn(graph);
  return [...boxes].map(([id, { x, y, width, height, parent, isContainer }]) => {
    const mark = marks?.nodes.get(id);
    return {
      id,
      type: isContainer ? "container" : "step",
      position: { x, y },
      width,
      height,
      // Without this, React Flow forgets its measurements each time that a mark changes, and the edges flicker.
      measured: { width, height },
      parentId: parent,
      selected: id === selected,
      ariaLabel: [nameOf(id), mark?.note].filter(Boolean).join(": "),
      data: { node: nodes.get(id) as GraphNode, mark },
    };
  });
}

export function flowEdges(graph: Graph, { boxes, routes }: Layout, marks?: Marks): FlowEdge[] {
  const nameOf = namesIn(graph);
  return captionedEdges(graph)
    .filter(({ source, target }) => boxes.has(source) && boxes.has(target))
    .map(({ id, source, target, caption }) => {
      const mark = marks?.edges.get(id);
      return {
        id,
        type: "routed",
        source,
        target,
        ariaLabel: [`${nameOf(source)} to ${nameOf(target)}`, caption, mark?.note].filter(Boolean).join(": "),
        data: { caption, route: routes.get(id), mark },
      };
    });
}
