export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

const DETOUR = 14;
const STUB = 10;
const INSET = 18;

export function moved({ x, y }: Point, by: Point): Point {
  return { x: x + by.x, y: y + by.y };
}

/** dagre aims an edge at the middle of its node. This makes it leave straight from the top or the bottom instead. */
export function anchored(points: Point[], box: Point & Size): Point[] {
  const [, next, ...rest] = points;
  if (!next) return points;
  const x = Math.max(box.x + INSET, Math.min(next.x, box.x + box.width - INSET));
  const [y, outward] = next.y > box.y + box.height / 2 ? [box.y + box.height, STUB] : [box.y, -STUB];
  return [{ x, y }, { x, y: y + outward }, next, ...rest];
}

/** Goes on from a container's lower border, and round its side if the way leads up. */
export function fromBorder(exit: Point, box: Point & Size, onward: Point[]): Point[] {
  const below = { x: exit.x, y: exit.y + DETOUR };
  const [next = below] = onward;
  if (next.y >= exit.y) return [below, ...onward];
  const side = next.x < box.x + box.width / 2 ? box.x - DETOUR : box.x + box.width + DETOUR;
  return [below, { x: side, y: below.y }, { x: side, y: Math.max(next.y, box.y - DETOUR) }, ...onward];
}
