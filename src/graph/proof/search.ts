import type { Move, Point } from "./moves.ts";
import { NOTHING, type Sets, type ValueSet } from "./sets.ts";
import { after, before, type Step } from "./steps.ts";

/** What looking at one move costs, beside the work on its sets. */
const MOVE_COST = 6;

export interface Question {
  sets: Sets;
  /** Every point that a run can reach, each before those that lead to it, as far as loops allow. */
  points: readonly Point[];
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
  point: Point;
  set: ValueSet;
  move: Move | undefined;
  into: ValueSet;
}

/** Finds some run from the start to the goal. It sweeps over the points in order, and so looks at each only a few times. */
export function findAnyRun(question: Question): Run | undefined {
  const search = new Search(question);
  while (search.pending.size > 0) {
    question.sets.spend(question.points.length / 16);
    for (const point of question.points) {
      if (!search.pending.has(point)) continue;
      for (const lead of search.leadsInto(point)) search.note(lead);
      if (search.pending.size === 0) break;
    }
    if (search.hasReachedStart()) return search.run();
  }
  return undefined;
}

/** Finds the run that enters the fewest nodes. It looks at a point again for each distance, which lanes make costly. */
export function findShortestRun(question: Question): Run | undefined {
  const search = new Search(question);
  while (search.pending.size > 0) {
    const oneNodeFurther: Lead[] = [];
    for (const point of search.pending.keys()) {
      for (const lead of search.leadsInto(point)) {
        if (lead.move?.acts[0]?.kind === "enter") oneNodeFurther.push(lead);
        else search.note(lead);
      }
    }
    if (search.hasReachedStart()) return search.run();
    for (const lead of oneNodeFurther) search.note(lead);
  }
  return undefined;
}

/** The states that lead to the goal. It goes backwards, because in a safe graph it then dies out at the nearest gate. */
class Search {
  /** The states at each point whose own origins have not been looked for yet. */
  readonly pending = new Map<Point, ValueSet>();
  readonly #known = new Map<Point, { set: ValueSet; leads: Lead[] }>();
  readonly #question: Question;

  constructor(question: Question) {
    this.#question = question;
    this.note({ ...question.goal, move: undefined, into: question.goal.set });
  }

  note(lead: Lead): void {
    const { sets } = this.#question;
    const { point } = lead;
    const here = this.#known.get(point) ?? { set: NOTHING, leads: [] };
    const fresh = point.isReachable ? sets.minus(lead.set, here.set) : NOTHING;
    if (fresh === NOTHING) return;
    here.set = sets.or(here.set, fresh);
    here.leads.push(lead);
    this.#known.set(point, here);
    this.pending.set(point, sets.or(this.pending.get(point) ?? NOTHING, fresh));
  }

  leadsInto(point: Point): Lead[] {
    const { sets, stepsOf } = this.#question;
    const into = this.pending.get(point) ?? NOTHING;
    this.pending.delete(point);
    sets.spend(point.arrivals.length * MOVE_COST);
    return point.arrivals.map((move) => ({ point: move.from, set: before(sets, stepsOf(move), into), move, into }));
  }

  hasReachedStart(): boolean {
    const { sets, start } = this.#question;
    return sets.and(this.#known.get(start.point)?.set ?? NOTHING, start.set) !== NOTHING;
  }

  /** Walks forwards along the earliest leads. Each was found later than those it leads into, so the walk ends. */
  run(): Run {
    const { sets, stepsOf, start } = this.#question;
    const moves: Move[] = [];
    let { point, set } = start;
    for (;;) {
      const lead = this.#known.get(point)?.leads.find((candidate) => sets.and(candidate.set, set) !== NOTHING);
      if (!lead) throw new Error("The proof lost the run that it had found");
      set = sets.and(set, lead.set);
      if (!lead.move) return { moves, arrival: set };
      moves.push(lead.move);
      set = sets.and(after(sets, stepsOf(lead.move), set), lead.into);
      point = lead.move.to;
    }
  }
}
