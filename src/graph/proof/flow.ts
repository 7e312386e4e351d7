import { ancestors, errorHandler, isLane, isWithin, lanesAround } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../plan/types.ts";

/** A place between two things that a run does. */
export interface Point {
  arrivals: Move[];
}

export interface Move {
  from: Point;
  to: Point;
  acts: Act[];
}

type Lane = PlannedNode & { parent: PlannedNode };

export type Act =
  | { kind: "enter"; node: PlannedNode }
  /** The node has been waiting, so other lanes may have done anything meanwhile. */
  | { kind: "resume"; node: PlannedNode }
  | { kind: "finish"; node: PlannedNode; outcome: string }
  | { kind: "route"; edge: PlannedEdge }
  /** Lanes are about to be followed: none has succeeded yet, and any may be the last. */
  | { kind: "fork"; node: PlannedNode }
  | { kind: "follow"; lane: Lane }
  /** Stands for all of an earlier lane, where nothing in it matters to the question. */
  | { kind: "summarise"; lane: Lane }
  /** Only if this lane is, or is not, the last. */
  | { kind: "last"; lane: Lane; is: boolean }
  /** A lane succeeds, and the join is, or is not, met by that. */
  | { kind: "succeed"; lane: Lane; meets: boolean };

/**
 * All the ways in which a run can move, as a sequential program.
 *
 * Lanes are not interleaved. One lane is the last: the one that meets the join, leaves the container or makes the call
 * in question. The others are followed first, one after another, each to its end or to any point at which it could be
 * stopped. What they could do to each other in another order is accounted for by `resume`.
 */
export class Flow {
  readonly #points = new Map<string, Point>();

  constructor(plan: Plan) {
    for (const node of plan.nodes.values()) this.#addNode(node);
  }

  /** Just before a node is entered. */
  before(node: PlannedNode): Point {
    return this.#point(node, "before");
  }

  #point(node: PlannedNode, place: string): Point {
    const key = `${node.key} ${place}`;
    const point = this.#points.get(key) ?? { arrivals: [] };
    this.#points.set(key, point);
    return point;
  }

  #move(from: Point, to: Point, ...acts: Act[]): void {
    to.arrivals.push({ from, to, acts });
  }

  #after(node: PlannedNode, outcome: string): Point {
    return this.#point(node, `after ${outcome}`);
  }

  /** Before the lane of this index has had its turn among the earlier lanes. */
  #turn(container: PlannedNode, index: number): Point {
    return this.#point(container, `turn ${index}`);
  }

  #addNode(node: PlannedNode): void {
    const inside = this.#point(node, "inside");
    const { mode } = node.work;
    this.#move(this.before(node), inside, { kind: "enter", node });
    const resume: Act[] = mode === "invoked" ? [{ kind: "resume", node }] : [];

    if (mode === "lanes") this.#addLanes(node, inside);
    else if (mode === "sequence") for (const start of node.initial) this.#move(inside, this.before(start));
    else if (node.boundary === "end") this.#addEnd(node, inside);
    else {
      for (const { name: outcome } of node.outcomes) {
        this.#move(inside, this.#after(node, outcome), ...resume, { kind: "finish", node, outcome });
      }
    }
    for (const [outcome, edges] of node.edges) {
      for (const edge of edges) {
        const left = lastLanes(node, edge.target.parent);
        this.#move(this.#after(node, outcome), this.before(edge.target), { kind: "route", edge }, ...left);
      }
    }
    if (!node.parent) return;

    // A node can fail in its work or in choosing an edge, and can be stopped at either point.
    const settled = [...node.edges.keys()].map((outcome) => this.#after(node, outcome));
    const handler = errorHandler(node.parent);
    for (const from of [inside, ...settled]) {
      if (handler)
        this.#move(
          from,
          this.#after(handler, "error"),
          ...(from === inside ? resume : []),
          ...lastLanes(node, handler),
        );
      for (const lane of lanesAround(node)) {
        const next = this.#turn(lane.parent, lane.parent.children.indexOf(lane) + 1);
        this.#move(from, next, { kind: "last", lane, is: false }, { kind: "resume", node });
      }
    }
    for (const container of mode === "invoked" ? ancestors(node) : []) {
      const outcome = container.deadline?.outcome;
      if (outcome) this.#move(inside, this.#after(container, outcome), ...resume, ...lastLanes(node, container));
    }
  }

  #addLanes(node: PlannedNode, inside: Point): void {
    this.#move(inside, this.#turn(node, 0), { kind: "fork", node });
    node.children.forEach((child, index) => {
      const lane = child as Lane;
      const [turn, next] = [this.#turn(node, index), this.#turn(node, index + 1)];
      const earlier: Act = { kind: "last", lane, is: false };
      const follow: Act = { kind: "follow", lane };
      this.#move(turn, next);
      this.#move(turn, this.before(lane), earlier, follow);
      if (lane.children.some((end) => end.succeeds)) {
        this.#move(turn, next, { kind: "summarise", lane }, earlier, { kind: "succeed", lane, meets: false });
      }
      this.#move(this.#turn(node, node.children.length), this.before(lane), { kind: "last", lane, is: true }, follow);
    });
  }

  #addEnd(end: PlannedNode, inside: Point): void {
    const container = end.parent;
    if (!container) return;
    if (!isLane(container)) {
      this.#move(inside, this.#after(container, container.outcomes[0]?.name ?? ""));
      return;
    }
    const lane = container;
    const { parent } = lane;
    const last: Act = { kind: "last", lane, is: true };
    if (end.succeeds) {
      const next = this.#turn(parent, parent.children.indexOf(lane) + 1);
      const earlier: Act[] = [
        { kind: "last", lane, is: false },
        { kind: "resume", node: end },
      ];
      this.#move(inside, next, ...earlier, { kind: "succeed", lane, meets: false });
      this.#move(inside, this.#after(parent, "done"), last, { kind: "succeed", lane, meets: true });
    } else this.#move(inside, this.#after(parent, "unmet"), last);
  }
}

/** To get from a node out to `container` (undefined: the top), each lane on the way must be the last of its own. */
function lastLanes(node: PlannedNode, container: PlannedNode | undefined): Act[] {
  return lanesAround(node)
    .filter((lane) => !container || isWithin(lane.parent, container))
    .map((lane) => ({ kind: "last", lane, is: true }));
}
