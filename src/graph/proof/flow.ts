import { ancestors, errorHandler, isLane, isWithin, outgoing } from "../plan/tree.ts";
import type { Plan, PlannedNode } from "../plan/types.ts";
import type { Act, Point } from "./moves.ts";
import { type Lane, lanesOf } from "./rivals.ts";

/**
 * All the ways in which a run can move, as a sequential program.
 *
 * Lanes are not interleaved. One lane is the last: the one that decides the join, leaves the container or makes the
 * call in question. The others are followed first, one after another, each to its end or to any point at which it could
 * be stopped. What they could do to each other in another order is accounted for by `resume`.
 */
export class Flow {
  readonly #points = new Map<PlannedNode, Map<string, Point>>();

  constructor(plan: Plan) {
    const early = earlyNodes(plan);
    for (const node of plan.nodes.values()) {
      this.#addWork(node);
      this.#addEdges(node);
      this.#addFailures(node);
      this.#addTimeouts(node);
      this.#addStops(node, early.has(node));
    }
  }

  /** Just before a node is entered. */
  before(node: PlannedNode): Point {
    return this.#point(node, "before");
  }

  #addWork(node: PlannedNode): void {
    const inside = this.#point(node, "inside");
    const { mode } = node.work;
    this.#move(this.before(node), inside, [{ kind: "enter", node }]);
    if (mode === "lanes") this.#addLanes(node, inside);
    else if (mode === "sequence") for (const start of node.initial) this.#move(inside, this.before(start), []);
    else if (node.boundary === "end") this.#addEnd(node, inside);
    else {
      if (node.writesMeanwhile) this.#move(inside, inside, [...afterWaiting(node), { kind: "work", node }]);
      for (const { name: outcome } of node.outcomes) {
        this.#move(inside, this.#after(node, outcome), [...afterWaiting(node), { kind: "finish", node, outcome }]);
      }
    }
  }

  #addEdges(node: PlannedNode): void {
    for (const [outcome, edges] of node.edges) {
      for (const edge of edges) {
        const acts: Act[] = [{ kind: "route", edge }, ...lastLanes(node, edge.target.parent)];
        this.#move(this.#after(node, outcome), this.before(edge.target), acts);
      }
    }
  }

  /** A node can fail in its work or in choosing an edge. Its own `error` edge is only for the first. */
  #addFailures(node: PlannedNode): void {
    const handler = errorHandler(node.parent);
    if (!handler) return;
    const [handled, leaving] = [this.#after(handler, "error"), lastLanes(node, handler)];
    if (canFail(node) && !node.edges.has("error")) {
      this.#move(this.#point(node, "inside"), handled, [...afterWaiting(node), ...leaving]);
    }
    for (const [outcome, edges] of node.edges) {
      if (edges.some((edge) => edge.condition)) this.#move(this.#after(node, outcome), handled, leaving);
    }
  }

  #addTimeouts(node: PlannedNode): void {
    for (const container of waits(node) ? ancestors(node) : []) {
      if (!container.deadline) continue;
      const acts = [...afterWaiting(node), ...lastLanes(node, container)];
      this.#move(this.#point(node, "inside"), this.#after(container, container.deadline.outcome), acts);
    }
  }

  /** The points at which a lane can be standing while another lane moves. */
  #addStops(node: PlannedNode, isEarly: boolean): void {
    const [lane] = lanesOf(node);
    if (!lane || !(isEarly || waits(node))) return;
    const routing = waits(node) ? [] : [...node.edges.keys()].map((outcome) => this.#after(node, outcome));
    for (const from of [this.#point(node, "inside"), ...routing]) {
      this.#move(from, this.#point(lane, "stopped"), [{ kind: "resume", node }]);
    }
  }

  #addLanes(node: PlannedNode, inside: Point): void {
    const [outer] = lanesOf(node);
    let previous = this.#point(node, "forked");
    this.#move(inside, previous, [{ kind: "fork", node }]);
    for (const lane of node.children as Lane[]) {
      const turn = this.#point(lane, "turn");
      const stopped = this.#point(lane, "stopped");
      const next = this.#point(lane, "turn over");
      const earlier = (summarised: boolean): Act[] => [
        { kind: "summarised", lane, is: summarised },
        { kind: "last", lane, is: false },
      ];
      this.#move(previous, turn, [{ kind: "turn", lane }]);
      // Following comes first, so that `pointsFrom` puts each lane between its turn and the next.
      this.#move(turn, this.before(lane), [...earlier(false), { kind: "follow", lane }]);
      this.#move(turn, next, [{ kind: "skip", lane }]);
      this.#move(stopped, next, earlier(false));
      if (outer) this.#move(stopped, this.#point(outer, "stopped"), []);
      for (const succeeds of [true, false].filter((value) => lane.children.some((end) => end.succeeds === value))) {
        const end: Act = { kind: "end", lane, succeeds, decides: false };
        this.#move(this.#ended(lane, succeeds), next, [...earlier(false), end]);
        this.#move(turn, next, [...earlier(true), end]);
      }
      previous = next;
    }
    for (const lane of node.children as Lane[]) {
      this.#move(previous, this.before(lane), [
        { kind: "last", lane, is: true },
        { kind: "follow", lane },
      ]);
    }
  }

  #addEnd(end: PlannedNode, inside: Point): void {
    const { parent: container, succeeds = true } = end;
    if (!container) return;
    if (!isLane(container)) {
      this.#move(inside, this.#after(container, container.outcomes[0]?.name ?? ""), []);
      return;
    }
    const lane = container;
    this.#move(inside, this.#ended(lane, succeeds), [{ kind: "resume", node: end }]);
    this.#move(inside, this.#after(lane.parent, succeeds ? "done" : "unmet"), [
      { kind: "last", lane, is: true },
      { kind: "end", lane, succeeds, decides: true },
    ]);
  }

  #after(node: PlannedNode, outcome: string): Point {
    return this.#point(node, `after ${outcome}`);
  }

  /** An earlier lane has ended, and waits for the join. */
  #ended(lane: Lane, succeeds: boolean): Point {
    return this.#point(lane, succeeds ? "succeeded" : "failed");
  }

  #point(node: PlannedNode, place: string): Point {
    const places = this.#points.get(node) ?? new Map<string, Point>();
    const point = places.get(place) ?? { arrivals: [], departures: [], isReachable: false };
    this.#points.set(node, places.set(place, point));
    return point;
  }

  #move(from: Point, to: Point, acts: Act[]): void {
    const move = { from, to, acts };
    from.departures.push(move);
    to.arrivals.push(move);
  }
}

function waits(node: PlannedNode): boolean {
  return node.work.mode === "invoked";
}

/** Lanes move together from their starts until they first wait. After that, one moves at a time, from wait to wait. */
function earlyNodes(plan: Plan): Set<PlannedNode> {
  const early = new Set([...plan.nodes.values()].filter(isLane) as PlannedNode[]);
  for (const node of early) {
    if (waits(node)) continue;
    for (const next of [...node.initial, ...outgoing(node).map(({ target }) => target)]) early.add(next);
  }
  return early;
}

function afterWaiting(node: PlannedNode): Act[] {
  return waits(node) ? [{ kind: "resume", node }] : [];
}

/** A container fails only through its children, and a node that does nothing but pick an edge has no work to fail in. */
function canFail({ work, onlyRoutes }: PlannedNode): boolean {
  return work.mode === "invoked" || (work.mode === "instant" && !onlyRoutes);
}

/** To get from a node out to `container` (undefined: the top), each lane on the way must be the last of its own. */
function lastLanes(node: PlannedNode, container: PlannedNode | undefined): Act[] {
  return lanesOf(node)
    .filter((lane) => !container || isWithin(lane.parent, container))
    .map((lane) => ({ kind: "last", lane, is: true }));
}
