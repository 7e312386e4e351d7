import type { Point } from "../../diagram/geometry.ts";
import type { EdgeRoute } from "../../diagram/layout.ts";
import type { Bends } from "./arrangement.ts";
import { type Frame, type Frames, overlap } from "./frames.ts";

/** How far an edge runs straight from its outlet, and into its target. */
const LEAD = 16;
const CLEARANCE = 22;
/** No node fits between rows that are this close. */
const NEIGHBOURING = 112;
const LABEL = { width: 170, height: 0 };

/** An edge's line from its outlet: along its bends while they hold, and otherwise round whatever is in its way. */
export function wayOf(
  source: Frame,
  share: number,
  target: Frame,
  frames: Frames,
  caption: string,
  bends?: Bends,
): EdgeRoute {
  const from = { x: source.x + source.width * share, y: source.y + source.height };
  const below = { x: from.x, y: from.y + LEAD };
  const bent = along(source, below, viaOf(source, target, bends), target);
  const onward =
    bent ?? direct(source, below, target, frames, CLEARANCE + Math.min(LABEL.width, caption.length * 6) / 2);
  const [stored] = bent ? pointsOf(bends?.label ?? []) : [];
  return {
    points: [from, below, ...onward],
    label: { ...(stored ?? middleOf([below, ...onward.slice(0, -1)])), ...LABEL },
  };
}

/** How far to the right an edge sets out for. */
export function headingOf(source: Frame, target: Frame, bends?: Bends): number {
  const [first] = viaOf(source, target, bends);
  return first?.x ?? target.x + target.width / 2;
}

/** The bends, if they hold. Between neighbouring rows they are worth keeping only for a caption. */
function viaOf(source: Frame, target: Frame, bends: Bends | undefined): Point[] {
  if (!bends || String(bends.ends) !== String([source.x, source.y, target.x, target.y])) return [];
  const gap = target.y - source.y - source.height;
  return !bends.label && gap > 0 && gap < NEIGHBOURING ? [] : pointsOf(bends.via);
}

function along(source: Frame, below: Point, via: Point[], target: Frame): Point[] | undefined {
  const [next, end] = [via[0], via.at(-1)];
  if (!next || !end) return undefined;
  if (end.y >= below.y) {
    const bends = via.slice(0, -1).filter(({ y }) => y > below.y && y < target.y - LEAD);
    return [...bends, ...entering(target, (bends.at(-1) ?? below).x)];
  }
  if (next.y >= below.y - LEAD) return via;
  // The layout lets an edge that leads back up leave by the top, where there is no outlet.
  const side = next.x < source.x + source.width / 2 ? source.x - LEAD : source.x + source.width + LEAD;
  return [{ x: side, y: below.y }, { x: side, y: source.y - LEAD }, ...via];
}

function direct(source: Frame, below: Point, target: Frame, frames: Frames, clearance: number): Point[] {
  const [above = below, end = below] = entering(target, below.x);
  const isForward = end.y >= below.y;
  const [left, top] = [Math.min(below.x, above.x), Math.min(below.y, above.y)];
  const span = { x: left, y: top, width: Math.abs(below.x - above.x), height: Math.abs(below.y - above.y) };
  const isInTheWay = (frame: Frame): boolean =>
    overlap(frame, span) &&
    ![source, target].some((end) => end === frame || end.within.includes(frame.node.id)) &&
    (!isForward || isCrossed(frame, below, above));
  const obstacles = isForward ? [] : [source, target];
  // This runs for each edge in each frame of a drag, and most edges are too short to have a node in their way.
  if (!isForward || span.height > 2 * LEAD || span.width > target.width) {
    for (const frame of frames.values()) if (isInTheWay(frame)) obstacles.push(frame);
  }
  if (obstacles.length === 0) return [{ x: above.x, y: Math.max(above.y, below.y) }, end];
  const [west, east] = [
    Math.min(...obstacles.map(({ x }) => x)) - clearance,
    Math.max(...obstacles.map(({ x, width }) => x + width)) + clearance,
  ];
  const detourBy = (x: number): number => Math.abs(x - below.x) + Math.abs(x - above.x);
  const [gapFrom, gapTo] = [Math.min(source.x + source.width, target.x + target.width), Math.max(source.x, target.x)];
  const goesBetween = obstacles.every((frame) => frame === source || frame === target) && gapTo - gapFrom > LEAD;
  const x = goesBetween ? (gapFrom + gapTo) / 2 : detourBy(west) < detourBy(east) ? west : east;
  return [{ x, y: below.y }, { x, y: above.y }, ...entering(target, x)];
}

/** Whether a line that leads down passes through a frame. */
function isCrossed({ x, y, width, height }: Frame, from: Point, to: Point): boolean {
  const xAt = (level: number): number =>
    from.x + (to.x - from.x) * Math.min(1, Math.max(0, (level - from.y) / (to.y - from.y || 1)));
  const [a, b] = [xAt(y), xAt(y + height)];
  return Math.max(a, b) > x && Math.min(a, b) < x + width;
}

/** Edges meet a node as near as they can to where they come from, so that several stay apart. */
function entering({ x, y, width }: Frame, fromX: number): Point[] {
  const [middle, reach] = [x + width / 2, width / 2 - 20];
  const at = middle + reach * Math.tanh((fromX - middle) / Math.max(reach, 1));
  return [
    { x: at, y: y - LEAD },
    { x: at, y },
  ];
}

/** Of the longest stretch. */
function middleOf(points: Point[]): Point {
  const stretches = points.slice(1).map((to, index) => {
    const from = points[index] ?? to;
    return { length: Math.hypot(to.x - from.x, to.y - from.y), x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  });
  const { x, y } = stretches.reduce((longest, stretch) => (stretch.length > longest.length ? stretch : longest));
  return { x, y };
}

function pointsOf(numbers: number[]): Point[] {
  return numbers.flatMap((x, index) => (index % 2 === 0 ? [{ x, y: numbers[index + 1] ?? 0 }] : []));
}
