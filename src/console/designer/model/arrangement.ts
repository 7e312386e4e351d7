import type { Graph } from "../../../../schemas/graph.ts";
import { isObject, type Json, type JsonObject } from "../../../../schemas/json.ts";
import { captionedEdges } from "../../diagram/captions.ts";
import type { Point, Size } from "../../diagram/geometry.ts";
import { layOut, sizeOf } from "../../diagram/layout.ts";
import type { Shapes } from "./shapes.ts";

/** A node's corner, measured from its parent's. A container may also have a least size. */
export type Place = Point & Partial<Size>;

/** The bends that automatic layout gave an edge. They hold only while its ends are where they were then. */
export interface Bends {
  /** The corners of its source and its target, as x, y, x, y. */
  ends: number[];
  /** x, y, x, y and so on. */
  via: number[];
  label?: number[];
}

/** What a graph's `layout` holds. */
export interface Arrangement {
  nodes: ReadonlyMap<string, Place>;
  edges: ReadonlyMap<string, Bends>;
}

/** Undefined unless someone has placed a node. What is not in this form may be another editor's, and is passed over. */
export function storedArrangement({ layout }: Graph): Arrangement | undefined {
  const entriesOf = (key: string): [string, JsonObject][] =>
    Object.entries(isObject(layout) && isObject(layout[key]) ? layout[key] : {}).filter(
      (entry): entry is [string, JsonObject] => isObject(entry[1]),
    );
  const areNumbers = (list: unknown): boolean => Array.isArray(list) && list.every(Number.isFinite);
  const nodes = entriesOf("nodes").filter(([, { x, y, width = 0, height = 0 }]) => areNumbers([x, y, width, height]));
  const edges = entriesOf("edges").filter(([, { ends, via, label = [] }]) => [ends, via, label].every(areNumbers));
  return nodes.length === 0 ? undefined : ({ nodes: new Map(nodes), edges: new Map(edges) } as unknown as Arrangement);
}

/** The graph with this arrangement, or with none. Places of nodes that are gone are dropped, and other keys are kept. */
export function withArrangement(graph: Graph, arrangement: Arrangement | undefined): Graph {
  const { layout, ...content } = graph;
  const { nodes: _nodes, edges: _edges, ...others } = isObject(layout) ? layout : ({} as JsonObject);
  if (!arrangement) return Object.keys(others).length > 0 ? { ...content, layout: others } : content;
  const only = (ids: { id: string }[], known: ReadonlyMap<string, unknown>): Json =>
    Object.fromEntries(ids.flatMap(({ id }) => (known.has(id) ? [[id, known.get(id) as Json]] : [])));
  const [nodes, edges] = [only(graph.nodes, arrangement.nodes), only(captionedEdges(graph), arrangement.edges)];
  return { ...content, layout: { ...others, nodes, edges } };
}

export function automaticArrangement(graph: Graph, shapes: Shapes): Arrangement {
  const { boxes, routes } = layOut(graph, (node) => shapes.get(node.id)?.size ?? sizeOf(node));
  const nodes = new Map<string, Place>();
  const corners = new Map<string | undefined, number[]>();
  for (const [id, box] of boxes) {
    const [x = 0, y = 0, width, height] = [box.x, box.y, box.width, box.height].map(Math.round);
    const [left = 0, top = 0] = corners.get(box.parent) ?? [];
    nodes.set(id, box.isContainer ? { x, y, width, height } : { x, y });
    corners.set(id, [left + x, top + y]);
  }
  const flat = (points: Point[]): number[] => points.flatMap(({ x, y }) => [Math.round(x), Math.round(y)]);
  const all = captionedEdges(graph);
  // An outlet names its outcome, so that alone is no caption here. An edge beside a captioned one keeps clear of it.
  const captioned = new Set(
    all.filter(({ caption, on }) => caption && caption !== on).map(({ source, target }) => `${source}\n${target}`),
  );
  const edges = all.flatMap(({ id, source, target }): [string, Bends][] => {
    const route = routes.get(id);
    if (!route || source === target) return [];
    const ends = [source, target].flatMap((end) => corners.get(end) ?? []);
    return [
      [
        id,
        {
          ends,
          via: flat(route.points.slice(1)),
          ...(route.label && captioned.has(`${source}\n${target}`) && { label: flat([route.label]) }),
        },
      ],
    ];
  });
  return { nodes, edges: new Map(edges) };
}
