import { Graph as Dagre, layout as runDagre } from "@dagrejs/dagre";
import type { Graph, GraphNode } from "../../../schemas/graph.ts";
import { type CaptionedEdge, captionedEdges, nodeName } from "./captions.ts";
import { anchored, fromBorder, moved, type Point, type Size } from "./geometry.ts";
import { lookOf } from "./kinds.ts";
import { uncross } from "./uncross.ts";

/** Its corner is measured from its parent's. */
export interface Box extends Point, Size {
  parent: string | undefined;
  isContainer: boolean;
}

/** In the coordinates of the whole diagram. `label` is the middle of the caption. */
export interface EdgeRoute {
  points: Point[];
  label?: Point & Size;
}

export interface Layout {
  /** By node id, each parent before its children. */
  boxes: Map<string, Box>;
  /** By edge id. An edge without a route is drawn directly. */
  routes: Map<string, EdgeRoute>;
}

/** One container's inside. An edge that leaves it has a piece here, to its lower border, and another outside. */
interface Level extends Size {
  boxes: [id: string, box: Box, inside: Level | undefined][];
  pieces: Map<string, EdgeRoute>;
}

const PADDING = 18;
const HEADER = 34;
const CHARACTER = 6.9;

/**
 * Places a graph from top to bottom. Each container is laid out by itself and is then one large node to its siblings,
 * because dagre's own clusters cannot have edges. Any graph will do: what dangles is left out.
 */
export function layOut(graph: Graph, measure = sizeOf): Layout {
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  const lineages = new Map([...nodes.keys()].map((id) => [id, lineageOf(id, nodes)]));
  const edges = captionedEdges(graph).filter(({ source, target }) => nodes.has(source) && nodes.has(target));
  const children = new Map<string | undefined, GraphNode[]>();
  for (const node of nodes.values()) {
    const parent = lineages.get(node.id)?.at(-2);
    if (!children.get(parent)?.push(node)) children.set(parent, [node]);
  }

  const levelOf = (parent: string | undefined, depth: number): Level => {
    const members = (children.get(parent) ?? []).map((node) => {
      const inside = children.has(node.id) ? levelOf(node.id, depth + 1) : undefined;
      return { node, inside, size: inside ?? measure(node) };
    });
    const memberOf = (id: string): string | undefined => {
      const lineage = lineages.get(id) ?? [];
      return lineage[depth - 1] === parent ? lineage[depth] : undefined;
    };
    const links = edges.flatMap((edge) => {
      const [from, to] = [memberOf(edge.source), memberOf(edge.target)];
      const isDeeper = from === to && from !== edge.source && from !== edge.target;
      return from === undefined || isDeeper ? [] : [{ edge, from, to }];
    });
    return arrange(parent === undefined ? undefined : nodes.get(parent), members, links);
  };

  const layout: Layout = { boxes: new Map(), routes: new Map() };
  collect(levelOf(undefined, 0), { x: 0, y: 0 }, layout);
  return layout;
}

/** Outermost first. A parent that is missing, or that is inside its own child, counts as none. */
export function lineageOf(id: string, nodes: Map<string, GraphNode>): string[] {
  const lineage = [id];
  for (let at = nodes.get(id)?.parent; at !== undefined && nodes.has(at); at = nodes.get(at)?.parent) {
    if (lineage.includes(at)) return [id];
    lineage.unshift(at);
  }
  return lineage;
}

export function sizeOf(node: GraphNode): Size {
  const { isTerminal, summary } = lookOf(node);
  const nameWidth = nodeName(node).length * (CHARACTER + 0.6);
  if (isTerminal) return { width: Math.min(220, Math.max(96, nameWidth + 58)), height: 34 };
  const wanted = Math.max(nameWidth, summary.length * (CHARACTER - 0.7)) + 72;
  return { width: Math.min(260, Math.max(176, wanted)), height: wanted > 260 ? 70 : 54 };
}

function captionSize(caption: string): Size {
  const wanted = caption.length * (CHARACTER - 0.3) + 18;
  return { width: Math.min(170, wanted), height: 6 + 15 * Math.min(4, Math.ceil(wanted / 156)) };
}

type Member = { node: GraphNode; inside: Level | undefined; size: Size };
type Link = { edge: CaptionedEdge; from: string; to: string | undefined };

function arrange(container: GraphNode | undefined, members: Member[], links: Link[]): Level {
  // Users' ids never reach dagre, which keeps its nodes in plain objects.
  const keys = new Map(members.map(({ node }, index) => [node.id, `n${index}`]));
  const keyOf = (id: string): string => keys.get(id) ?? "";
  const run = (exitLength?: (from: string) => number): Dagre => {
    const dagre = new Dagre({ multigraph: true });
    dagre.setGraph({ nodesep: 28, edgesep: 16, ranksep: 40 });
    for (const { node, size } of members) dagre.setNode(keyOf(node.id), { width: size.width, height: size.height });
    links.forEach(({ edge, from, to }, index) => {
      const label = to !== undefined && edge.caption ? { ...captionSize(edge.caption), labelpos: "c" } : {};
      if (to !== undefined) dagre.setEdge(keyOf(from), keyOf(to), label, `e${index}`);
      else if (exitLength) {
        dagre.setNode(`x${index}`, { width: 1, height: 1 });
        dagre.setEdge(keyOf(from), `x${index}`, { minlen: exitLength(from) }, `e${index}`);
      }
    });
    if (members.length === 0) return dagre;
    runDagre(dagre, {
      customOrder(rows, order) {
        order(rows);
        uncross(rows);
      },
    });
    return dagre;
  };
  let dagre = run();
  if (links.some(({ to }) => to === undefined)) {
    // A second pass leads each edge that leaves down to the last row, so that it crosses no node.
    const rowOf = new Map(members.map(({ node }) => [node.id, dagre.node(keyOf(node.id)).y as number]));
    const rows = [...new Set(rowOf.values())];
    dagre = run((from) => Math.max(1, rows.filter((y) => y > (rowOf.get(from) ?? 0)).length));
  }

  const { width: innerWidth = 0, height: innerHeight = 0 } = dagre.graph();
  const width = container
    ? Math.max(innerWidth + 2 * PADDING, nodeName(container).length * CHARACTER + 150)
    : innerWidth;
  const height = container ? innerHeight + HEADER + 1.5 * PADDING : innerHeight;
  const origin = { x: (width - innerWidth) / 2, y: container ? HEADER + PADDING / 2 : 0 };
  const boxes = members.map(({ node, inside, size }): Level["boxes"][number] => {
    const middle = moved(dagre.node(keyOf(node.id)), origin);
    const corner = { x: middle.x - size.width / 2, y: middle.y - size.height / 2 };
    return [
      node.id,
      { ...corner, width: size.width, height: size.height, parent: container?.id, isContainer: !!inside },
      inside,
    ];
  });
  const placed = new Map(boxes.map(([id, box, inside]) => [id, { box, inside }]));
  const lowest = Math.max(...boxes.map(([, { y, height }]) => y + height));
  const pieces = links.map(({ edge, from, to }, index): [string, EdgeRoute] => {
    const line = dagre.edge(keyOf(from), to === undefined ? `x${index}` : keyOf(to), `e${index}`);
    let points = (line.points as Point[]).map((point) => moved(point, origin));
    const { box, inside } = placed.get(from) as { box: Box; inside?: Level };
    const exit = inside?.pieces.get(edge.id)?.points.at(-1);
    const targetBox = to === undefined || to === from ? undefined : placed.get(to)?.box;
    if (targetBox) points = anchored(points.toReversed(), targetBox).toReversed();
    if (!exit) points = to === from ? points : anchored(points, box);
    else if (to === undefined && box.y + box.height >= lowest) points = [moved(exit, box)];
    else points = fromBorder(moved(exit, box), box, points.slice(1));
    if (to === undefined) points.push({ x: points.at(-1)?.x ?? 0, y: height });
    const label = line.width ? { ...moved(line, origin), width: line.width, height: line.height } : undefined;
    return [edge.id, { points, label }];
  });
  return { width, height, boxes, pieces: new Map(pieces) };
}

function collect(level: Level, origin: Point, layout: Layout): void {
  for (const [id, box, inside] of level.boxes) {
    layout.boxes.set(id, box);
    if (inside) collect(inside, moved(box, origin), layout);
  }
  for (const [id, { points, label }] of level.pieces) {
    const inner = layout.routes.get(id)?.points ?? [];
    layout.routes.set(id, {
      points: [...inner, ...points.map((point) => moved(point, origin))],
      label: label && { ...label, ...moved(label, origin) },
    });
  }
}
