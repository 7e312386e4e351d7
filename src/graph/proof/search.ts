import type { Move, Point } from "./flow.ts";
import { NOTHING, type Sets, type ValueSet } from "./sets.ts";
import { after, before, type Step } from "./steps.ts";

/** What looking at one move costs, beside the work on its sets. */
const MOVE_COST = 6;

export interface Question {
  sets: Sets;
  stepsOf(move: Move): Step[];
  start: { point: Point; set: ValueSet };
  goal: { point: Point; set: ValueSet };
}

/** A run's moves, and the states in which it reaches the goal. */
export interface Run {
  moves: Move[];
  arrival: ValueSet;
}

/** States at a point from which one move leads into `into`, and so on to the goal. */
interface Lead {
  set: ValueSet;
  move: Move | undefined;
  into: ValueSet;
}

/**
 * Finds a run from the start to the goal that enters the fewest nodes. The search goes backwards, because in a safe
 * graph it then dies out at the nearest gate or threshold.
 */
export function findRun(question: Question): Run | undefined {
  const { sets, start, goal } = question;
  const known = new Map<Point, { set: ValueSet; leads: Lead[] }>();
  const pending = new Map<Point, ValueSet>();
  const note = (point: Point, { set, move, into }: Lead): void => {
    const here = known.get(point) ?? { set: NOTHING, leads: [] };
    const fresh = sets.minus(set, here.set);
    if (fresh === NOTHING) return;
    here.set = sets.or(here.set, fresh);
    here.leads.push({ set: fresh, move, into });
    known.set(point, here);
    pending.set(point, sets.or(pending.get(point) ?? NOTHING, fresh));
  };

  note(goal.point, { set: goal.set, move: undefined, into: goal.set });
  while (pending.size > 0) {
    const oneNodeFurther: [Point, Lead][] = [];
    for (const [point, into] of pending) {
      pending.delete(point);
      sets.spend(point.arrivals.length * MOVE_COST);
      for (const move of point.arrivals) {
        const lead = { set: before(sets, question.stepsOf(move), into), move, into };
        if (move.acts[0]?.kind === "enter") oneNodeFurther.push([move.from, lead]);
        else note(move.from, lead);
      }
    }
    if (sets.and(known.get(start.point)?.set ?? NOTHING, start.set) !== NOTHING) return follow(question, known);
    for (const [point, lead] of oneNodeFurther) note(point, lead);
  }
  return undefined;
}

/** Walks forwards along the leads. Each was found later than the one it leads into, so the walk ends. */
function follow(question: Question, known: Map<Point, { leads: Lead[] }>): Run {
  const { sets } = question;
  const moves: Move[] = [];
  let { point, set } = question.start;
  for (;;) {
    const lead = known.get(point)?.leads.find((candidate) => sets.and(candidate.set, set) !== NOTHING);
    if (!lead) throw new Error("The proof lost the run that it had found");
    set = sets.and(set, lead.set);
    if (!lead.move) return { moves, arrival: set };
    moves.push(lead.move);
    set = sets.and(after(sets, question.stepsOf(lead.move), set), lead.into);
    point = lead.move.to;
  }
}
