import type { PlannedNode } from "../plan/types.ts";
import type { Act } from "./moves.ts";
import { type Lane, lanesOf } from "./rivals.ts";
import { EVERYTHING, type Sets, type ValueSet, type Variable } from "./sets.ts";
import type { Space } from "./space.ts";
import { assign, only, type Step } from "./steps.ts";

interface Join {
  /** The index of the last lane. */
  last: Variable;
  /** Each count stops one short of deciding the join. */
  successes: Variable;
  failures: Variable;
}

/** Keeps count of the lanes that have ended, and of which one is the last. */
export class Joins {
  readonly #sets: Sets;
  readonly #joins = new Map<PlannedNode, Join>();
  readonly #isLast = new Map<Lane, ValueSet>();

  constructor(sets: Sets) {
    this.#sets = sets;
  }

  add(container: PlannedNode, needed: number, space: Space): void {
    const lanes = container.children.length;
    this.#joins.set(container, {
      last: space.newVariable(Math.max(1, lanes)),
      successes: space.newVariable(Math.max(1, needed)),
      failures: space.newVariable(lanes - needed + 1),
    });
  }

  fork(container: PlannedNode): Step[] {
    const { last, successes, failures } = this.#join(container);
    return [{ kind: "forget", variable: last }, assign(successes, 0), assign(failures, 0)];
  }

  last(lane: Lane, is: boolean): ValueSet {
    const set =
      this.#isLast.get(lane) ?? this.#sets.is(this.#join(lane.parent).last, lane.parent.children.indexOf(lane));
    this.#isLast.set(lane, set);
    return is ? set : this.#sets.minus(EVERYTHING, set);
  }

  /** The states in which every lane around the node is the last of its container. */
  lastAround(node: PlannedNode): ValueSet {
    return lanesOf(node).reduce((set, lane) => this.#sets.and(set, this.last(lane, true)), EVERYTHING);
  }

  /** True of every run when a lane's turn begins. Saying so keeps the search from counts that cannot occur. */
  turn(lane: Lane): Step {
    const sets = this.#sets;
    const { last, successes } = this.#join(lane.parent);
    const index = lane.parent.children.indexOf(lane);
    const isLastToCome = sets.where(last, (value) => value >= index);
    const atMost = (count: number): ValueSet => sets.where(successes, (value) => value <= count);
    return only(sets.or(atMost(index - 1), sets.and(isLastToCome, atMost(index))));
  }

  end({ lane, succeeds, decides }: Extract<Act, { kind: "end" }>): Step {
    const variable = this.#join(lane.parent)[succeeds ? "successes" : "failures"];
    return decides ? only(this.#sets.is(variable, variable.size - 1)) : { kind: "count", variable };
  }

  #join(container: PlannedNode): Join {
    return this.#joins.get(container) as Join;
  }
}
