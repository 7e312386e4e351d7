import type { Graph, GraphNode } from "../../../../schemas/graph.ts";
import type { Point, Size } from "../../diagram/geometry.ts";
import { lineageOf } from "../../diagram/layout.ts";
import type { Arrangement } from "./arrangement.ts";
import type { Shape, Shapes } from "./shapes.ts";

export type Rectangle = Point & Size;

/** Where a node is. `x` and `y` are in the coordinates of the whole canvas, and `place` is measured from its parent. */
export interface Frame extends Rectangle {
  node: GraphNode;
  shape: Shape;
  place: Point;
  /** The containers around it, outermost first. */
  within: string[];
  isContainer: boolean;
}

/** By node id, each parent before its children. */
export type Frames = ReadonlyMap<string, Frame>;

/** How far a child stays from its container's upper left corner. */
export const INSET: Point = { x: 18, y: 43 };
const ROOM_BELOW = 27;
const GAP = 40;

/** Containers grow around their children, though not after one that is being `dragged`, so that it can be taken out. */
export function framesOf(
  graph: Graph,
  arrangement: Arrangement,
  shapes: Shapes,
  dragged?: ReadonlyMap<string, Point>,
): Frames {
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  const children = new Map<string | undefined, Frame[]>();
  for (const node of nodes.values()) {
    const [within, shape] = [lineageOf(node.id, nodes).slice(0, -1), shapes.get(node.id) as Shape];
    const frame = { node, shape, within, x: 0, y: 0, place: INSET, ...shape.size, isContainer: !!shape.kind?.holds };
    if (!children.get(within.at(-1))?.push(frame)) children.set(within.at(-1), [frame]);
  }

  const measure = (parent: string | undefined): Size => {
    const extent = { width: 0, height: 0 };
    const isPlaced = ({ node }: Frame): number => Number(arrangement.nodes.has(node.id));
    for (const frame of (children.get(parent) ?? []).toSorted((a, b) => isPlaced(b) - isPlaced(a))) {
      const { id } = frame.node;
      const { x, y, ...least } = arrangement.nodes.get(id) ?? { x: INSET.x, y: Math.max(INSET.y, extent.height + GAP) };
      frame.place = { x, y };
      if (children.has(id)) {
        const inside = measure(id);
        frame.isContainer = true;
        frame.width = Math.max(least.width ?? frame.width, inside.width + INSET.x);
        frame.height = Math.max(least.height ?? frame.height, inside.height + ROOM_BELOW);
      }
      extent.width = Math.max(extent.width, x + frame.width);
      extent.height = Math.max(extent.height, y + frame.height);
    }
    return extent;
  };
  measure(undefined);

  const frames = new Map<string, Frame>();
  const collect = (parent: string | undefined, origin: Point): void => {
    for (const frame of children.get(parent) ?? []) {
      const place = dragged?.get(frame.node.id) ?? frame.place;
      frames.set(frame.node.id, Object.assign(frame, { place, x: origin.x + place.x, y: origin.y + place.y }));
      collect(frame.node.id, frame);
    }
  };
  collect(undefined, { x: 0, y: 0 });
  return frames;
}

export function overlap(a: Rectangle, b: Rectangle, margin = 0): boolean {
  return (
    a.y < b.y + b.height + margin &&
    b.y < a.y + a.height + margin &&
    a.x < b.x + b.width + margin &&
    b.x < a.x + a.width + margin
  );
}

/** The innermost of the frames at a point that pass a test. */
export function frameAt(frames: Frames, point: Point, test: (frame: Frame) => boolean = () => true): Frame | undefined {
  return [...frames.values()].findLast((frame) => overlap(frame, { ...point, width: 0, height: 0 }) && test(frame));
}

/** Whether a frame is one of these nodes, or inside one. */
export function isAmong({ node, within }: Frame, ids: readonly string[]): boolean {
  return ids.includes(node.id) || within.some((id) => ids.includes(id));
}
