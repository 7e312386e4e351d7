import type { Stage } from "../../../schemas/approval.ts";
import type { ApprovalRule } from "../../nodes/catalog.ts";
import { admitsOnly } from "../../nodes/stage.ts";
import { mayApply, type SensitiveCall } from "./floor.ts";
import type { Model } from "./model.ts";
import { EVERYTHING, NOTHING, type Sets, type ValueSet } from "./sets.ts";

/** The states in which these rules may apply together, and the grants that are held do not meet them. */
export interface Shortfall {
  rules: ApprovalRule[];
  set: ValueSet;
}

/** Every way in which a call can lack its approvals, those with the fewest rules first. */
export function shortfallsOf(model: Model, call: SensitiveCall): Shortfall[] {
  const { sets } = model.space;
  const stages = call.gates.flatMap((gate) => {
    const held = sets.is(model.grant(gate), 1);
    return gate.gate?.stages.map((stage) => ({ stage, held })) ?? [];
  });
  const combinations: Shortfall[] = [{ rules: [], set: EVERYTHING }];
  for (const rule of call.tool.approval) {
    const applies = mayApply(model.space, call, rule);
    sets.spend(combinations.length * call.tool.approval.length);
    const withRule = combinations.map(({ rules, set }) => ({ rules: [...rules, rule], set: sets.and(set, applies) }));
    combinations.push(...withRule.filter(({ set }) => set !== NOTHING));
  }
  return combinations
    .map(({ rules, set }) => ({ rules, set: sets.minus(set, rulesMet(sets, rules, stages)) }))
    .sort((a, b) => a.rules.length - b.rules.length);
}

/**
 * The states in which the grants that are held meet all these rules. Each rule needs its whole quorum from one stage,
 * and no vote counts toward two rules.
 */
function rulesMet(sets: Sets, rules: ApprovalRule[], stages: { stage: Stage; held: ValueSet }[]): ValueSet {
  const known = new Map<string, ValueSet>();
  const from = (index: number, open: ApprovalRule[]): ValueSet => {
    const next = stages[index];
    if (open.length === 0 || !next) return open.length === 0 ? EVERYTHING : NOTHING;
    sets.spend(4 * rules.length);
    const key = `${index}:${open.map((rule) => rules.indexOf(rule))}`;
    let met = known.get(key);
    if (met !== undefined) return met;
    met = from(index + 1, open);
    for (const served of servable(next.stage, open).slice(1)) {
      const rest = open.filter((rule) => !served.includes(rule));
      met = sets.or(met, sets.and(next.held, from(index + 1, rest)));
    }
    known.set(key, met);
    return met;
  };
  return from(0, rules);
}

/** Each choice of rules that one stage has the people for, the empty one first. */
function servable(stage: Stage, rules: ApprovalRule[]): ApprovalRule[][] {
  const choices: ApprovalRule[][] = [[]];
  for (const rule of rules.filter((rule) => admitsOnly(stage, rule))) {
    const spare = (choice: ApprovalRule[]): number => choice.reduce((left, { quorum }) => left - quorum, stage.quorum);
    choices.push(...choices.filter((choice) => spare(choice) >= rule.quorum).map((choice) => [...choice, rule]));
  }
  return choices;
}
