import type { Grants } from "./grants.ts";
import type { Model } from "./model.ts";
import type { Act, Move } from "./moves.ts";
import { type Lane, Rivals } from "./rivals.ts";
import type { Quantity } from "./space.ts";
import { IMPOSSIBLE, only, type Step } from "./steps.ts";
import type { Values } from "./values.ts";

/** What working out the steps of one act costs. */
const ACT_COST = 6;

/** How closely a graph is looked at. Leaving detail out is quicker, and only ever adds runs or takes grants away. */
export interface View {
  /** Nothing is ever known of the others. */
  quantities: ReadonlySet<Quantity>;
  /** Without it, an earlier lane that touches neither these nor the grants is taken to reach any of its ends. */
  everyLane: boolean;
  /** Without it, a lane that is started again has lost the grants that it gave the time before. */
  earlierRounds: boolean;
}

/** Gives the steps of each move in a view. */
export function semanticsOf(model: Model, view: View, grants: Grants, values: Values): (move: Move) => Step[] {
  const { space, joins } = model;
  const writers = [...view.quantities].flatMap(({ field }) => model.writers(field));
  space.sets.spend(writers.length);
  const busy = [grants.spoilers, new Rivals(writers)];
  const isSummarised = (lane: Lane): boolean => !view.everyLane && !busy.some((nodes) => nodes.areIn(lane));
  const restart = (lane: Lane): Step[] => (view.earlierRounds ? [] : grants.revokeGivenIn(lane));

  const stepsOfAct = (act: Act): Step[] => {
    switch (act.kind) {
      case "enter":
        return grants.enter(act.node);
      case "resume":
        return grants.resume(act.node);
      case "work": {
        const writes = act.node.writesMeanwhile ?? [];
        return [...writes.flatMap((write) => values.write(write)), ...grants.finish(act.node, "", writes)];
      }
      case "finish": {
        const writes = act.node.outcomes.find(({ name }) => name === act.outcome)?.writes ?? [];
        return [...writes.flatMap((write) => values.write(write)), ...grants.finish(act.node, act.outcome, writes)];
      }
      case "route":
        return [only(values.route(act.edge))];
      case "fork":
        return [...joins.fork(act.node), grants.fork(act.node)];
      case "follow":
        return [...restart(act.lane), ...grants.follow(act.lane)];
      case "turn":
        return [joins.turn(act.lane)];
      case "skip":
        return restart(act.lane);
      case "summarised":
        return isSummarised(act.lane) === act.is ? [] : [IMPOSSIBLE];
      case "last":
        return [only(joins.last(act.lane, act.is))];
      case "end":
        return [joins.end(act)];
    }
  };
  const known = new Map<Move, Step[]>();
  return (move) => {
    let steps = known.get(move);
    if (steps) return steps;
    space.sets.spend(move.acts.length * ACT_COST);
    steps = [];
    for (const act of move.acts) steps = steps.concat(stepsOfAct(act));
    // Steps are undone from the last, so this saves working through the others.
    if (steps.includes(IMPOSSIBLE)) steps = [IMPOSSIBLE];
    known.set(move, steps);
    return steps;
  };
}
