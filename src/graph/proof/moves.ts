import type { PlannedEdge, PlannedNode } from "../plan/types.ts";
import type { Lane } from "./rivals.ts";

/** A place between two things that a run does. */
export interface Point {
  arrivals: Move[];
  departures: Move[];
  /** Set by `pointsFrom`. */
  isReachable: boolean;
}

export interface Move {
  from: Point;
  to: Point;
  acts: Act[];
}

export type Act =
  | { kind: "enter"; node: PlannedNode }
  /** The node has been waiting, so other lanes may have done anything meanwhile. */
  | { kind: "resume"; node: PlannedNode }
  /** The node writes, and goes on working. */
  | { kind: "work"; node: PlannedNode }
  | { kind: "finish"; node: PlannedNode; outcome: string }
  | { kind: "route"; edge: PlannedEdge }
  /** Lanes are about to be followed: none has ended yet, and any may be the last. */
  | { kind: "fork"; node: PlannedNode }
  /** A lane's turn among the earlier lanes comes. */
  | { kind: "turn"; lane: Lane }
  /** A lane starts, as an earlier one or as the last. */
  | { kind: "follow"; lane: Lane }
  /** A lane's turn passes with nothing done: it is the last, or it is stopped before it has begun. */
  | { kind: "skip"; lane: Lane }
  /** Only if an earlier lane is followed node by node, or is instead taken as a whole. */
  | { kind: "summarised"; lane: Lane; is: boolean }
  /** Only if this lane is, or is not, the last. */
  | { kind: "last"; lane: Lane; is: boolean }
  /** A lane ends, and that does, or does not, decide the join. */
  | { kind: "end"; lane: Lane; succeeds: boolean; decides: boolean };

/** Marks and lists the points that can be reached, each before those that lead to it, as far as loops allow. */
export function pointsFrom(start: Point): Point[] {
  const finished: Point[] = [];
  const stack = [{ point: start, next: 0 }];
  start.isReachable = true;
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const following = top.point.departures[top.next++]?.to;
    if (!following) {
      finished.push(top.point);
      stack.pop();
    } else if (!following.isReachable) {
      following.isReachable = true;
      stack.push({ point: following, next: 0 });
    }
  }
  return finished;
}
