import type { PlannedNode } from "../plan/types.ts";
import type { Move, Point } from "./flow.ts";
import { NOTHING, type Sets, type ValueSet, type Variable } from "./sets.ts";

/** What a move does to the variables. */
export type Step =
  | { kind: "require"; set: ValueSet }
  | { kind: "assign"; variable: Variable; value: number }
  | { kind: "forget"; variable: Variable }
  | { kind: "either"; branches: Step[][] };

export interface Question {
  sets: Sets;
  stepsOf(move: Move): Step[];
  start: { point: Point; set: ValueSet };
  goal: { point: Point; set: ValueSet };
}

/** States at a point from which one move leads into `into`, and so on to the goal. */
interface Lead {
  set: ValueSet;
  move?: Move;
  into: ValueSet;
}

/**
 * Finds a run from the start to the goal that enters the fewest nodes, and the states in which it arrives. The search
 * goes backwards, because in a safe graph it then dies out at the nearest gate or threshold.
 */
export function findRun(question: Question): { nodes: PlannedNode[]; arrival: ValueSet } | undefined {
  const { sets, start, goal } = question;
  const known = new Map<Point, { set: ValueSet; leads: Lead[] }>();
  const pending = new Map<Point, ValueSet>();
  const note = (point: Point, lead: Lead): void => {
    const here = known.get(point) ?? { set: NOTHING, leads: [] };
    const fresh = sets.minus(lead.set, here.set);
    if (fresh === NOTHING) return;
    here.set = sets.or(here.set, fresh);
    here.leads.push({ ...lead, set: fresh });
    known.set(point, here);
    pending.set(point, sets.or(pending.get(point) ?? NOTHING, fresh));
  };

  note(goal.point, { set: goal.set, into: goal.set });
  while (pending.size > 0) {
    const oneNodeFurther: Lead[] = [];
    for (const [point, into] of pending) {
      pending.delete(point);
      sets.spend(point.arrivals.length);
      for (const move of point.arrivals) {
        const lead = { set: before(sets, question.stepsOf(move), into), move, into };
        if (move.acts[0]?.kind === "enter") oneNodeFurther.push(lead);
        else note(move.from, lead);
      }
    }
    if (sets.and(known.get(start.point)?.set ?? NOTHING, start.set) !== NOTHING) return follow(question, known);
    for (const lead of oneNodeFurther) note((lead.move as Move).from, lead);
  }
  return undefined;
}

/** Walks forwards along the leads. Each was found later than the one it leads into, so the walk ends. */
function follow(question: Question, known: Map<Point, { leads: Lead[] }>): { nodes: PlannedNode[]; arrival: ValueSet } {
  const { sets } = question;
  const nodes: PlannedNode[] = [];
  let { point, set } = question.start;
  for (;;) {
    const lead = known.get(point)?.leads.find((candidate) => sets.and(candidate.set, set) !== NOTHING);
    if (!lead) throw new Error("The proof lost the run that it had found");
    set = sets.and(set, lead.set);
    if (!lead.move) return { nodes, arrival: set };
    for (const act of lead.move.acts) if (act.kind === "enter") nodes.push(act.node);
    set = sets.and(after(sets, question.stepsOf(lead.move), set), lead.into);
    point = lead.move.to;
  }
}

function before(sets: Sets, steps: Step[], later: ValueSet): ValueSet {
  return steps.reduceRight((set, step) => {
    if (set === NOTHING) return set;
    if (step.kind === "require") return sets.and(set, step.set);
    if (step.kind === "assign") return sets.given(set, step.variable, step.value);
    if (step.kind === "forget") return sets.anyOf(set, step.variable);
    return step.branches.reduce((union, branch) => sets.or(union, before(sets, branch, set)), NOTHING);
  }, later);
}

function after(sets: Sets, steps: Step[], earlier: ValueSet): ValueSet {
  return steps.reduce((set, step) => {
    if (step.kind === "require") return sets.and(set, step.set);
    if (step.kind === "assign") return sets.and(sets.anyOf(set, step.variable), sets.is(step.variable, step.value));
    if (step.kind === "forget") return sets.anyOf(set, step.variable);
    return step.branches.reduce((union, branch) => sets.or(union, after(sets, branch, set)), NOTHING);
  }, earlier);
}
