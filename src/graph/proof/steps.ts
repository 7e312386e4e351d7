import { EVERYTHING, NOTHING, type Sets, type ValueSet, type Variable } from "./sets.ts";

/** What a move does to the variables. */
export type Step =
  | { kind: "require"; set: ValueSet }
  | { kind: "assign"; variable: Variable; value: number }
  /** Adds one. A variable that is at its highest value cannot take this step. */
  | { kind: "count"; variable: Variable }
  /** Gives the variable any value. */
  | { kind: "forget"; variable: Variable }
  | { kind: "either"; branches: Step[][] };

export const IMPOSSIBLE: Step = only(NOTHING);

export function only(set: ValueSet): Step {
  return { kind: "require", set };
}

export function assign(variable: Variable, value: number): Step {
  return { kind: "assign", variable, value };
}

/** Takes the steps in the states that meet the condition, and leaves the others as they are. */
export function when(sets: Sets, condition: ValueSet, steps: Step[]): Step {
  return { kind: "either", branches: [[only(condition), ...steps], [only(sets.minus(EVERYTHING, condition))]] };
}

/** The states from which the steps can lead into `later`. */
export function before(sets: Sets, steps: Step[], later: ValueSet): ValueSet {
  sets.spend(steps.length);
  return steps.reduceRight((set, step) => {
    if (set === NOTHING) return set;
    if (step.kind === "require") return sets.and(set, step.set);
    if (step.kind === "assign") return sets.given(set, step.variable, step.value);
    if (step.kind === "count") return sets.shifted(set, step.variable, -1);
    if (step.kind === "forget") return sets.anyOf(set, step.variable);
    return step.branches.reduce((union, branch) => sets.or(union, before(sets, branch, set)), NOTHING);
  }, later);
}

/** The states into which the steps can lead from `earlier`. */
export function after(sets: Sets, steps: Step[], earlier: ValueSet): ValueSet {
  sets.spend(steps.length);
  return steps.reduce((set, step) => {
    if (step.kind === "require") return sets.and(set, step.set);
    if (step.kind === "assign") return sets.and(sets.anyOf(set, step.variable), sets.is(step.variable, step.value));
    if (step.kind === "count") return sets.shifted(set, step.variable, 1);
    if (step.kind === "forget") return sets.anyOf(set, step.variable);
    return step.branches.reduce((union, branch) => sets.or(union, after(sets, branch, set)), NOTHING);
  }, earlier);
}
