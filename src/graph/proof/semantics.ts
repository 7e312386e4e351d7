import type { Act, Move } from "./flow.ts";
import type { Grants } from "./grants.ts";
import type { Model } from "./model.ts";
import type { Lane } from "./rivals.ts";
import { IMPOSSIBLE, only, type Step } from "./steps.ts";
import type { Values } from "./values.ts";

/** What working out the steps of one act costs. */
const ACT_COST = 6;

/** One view of a graph, for one call. The less it follows, the quicker it is, and the more runs it takes to be possible. */
export interface View {
  grants: Grants;
  values: Values;
  /** Whether an earlier lane is taken as a whole: as something that can reach any of its ends, and does nothing else. */
  isSummarised(lane: Lane): boolean;
}

/** Gives the steps of each move in a view. */
export function semanticsOf({ space, joins }: Model, { grants, values, isSummarised }: View): (move: Move) => Step[] {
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
        return grants.follow(act.lane);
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
