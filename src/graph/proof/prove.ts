import type { ApprovalRule, Catalog } from "../../nodes/catalog.ts";
import { nodeError } from "../plan/diagnostics.ts";
import { gatesByCall, lanesAround, outgoing, writersByField } from "../plan/tree.ts";
import type { Plan, PlannedNode, Report } from "../plan/types.ts";
import { caseOf, valueAt } from "./cases.ts";
import { floorAtoms, mayApply, rulesMet, type SensitiveCall } from "./floor.ts";
import { Flow } from "./flow.ts";
import { type Bypass, refusal } from "./refusal.ts";
import { findRun } from "./search.ts";
import { type LaneVariables, type Model, Semantics } from "./semantics.ts";
import { EVERYTHING, NOTHING, type ValueSet, type Variable, withinBudget } from "./sets.ts";
import { atomsOf, type Quantity, Space } from "./space.ts";

/** Branches of decision diagrams that one graph's proof may look at, in each of its two passes. */
const BUDGET = 6_000_000;

/**
 * Proves that no run can reach a sensitive tool without the approvals that its floor demands, or reports a run that
 * can. Each call is first tried with only the fields that its `when` reads; if that finds a bypass, all fields are
 * followed, which may show that the bypass cannot happen.
 */
export function proveApprovals(plan: Plan, catalog: Catalog, report: Report): void {
  const calls = sensitiveCalls(plan, catalog);
  const { start } = plan;
  if (calls.length === 0 || !start) return;
  const model = modelOf(plan, calls);
  const { space } = model;
  const flow = new Flow(plan);
  const gatesOf = gatesByCall(plan);
  const budgets = { quick: BUDGET, exact: BUDGET };
  // A node that could not be understood may be the gate that the author meant.
  const doubtful = [...plan.nodes.values()].filter((node) => node.broken && !node.call && !node.gate?.covers.length);

  for (const call of calls) {
    const gates = gatesOf.get(call.node) ?? [];
    const decisive = [...new Set(floorAtoms(call).flatMap(({ path }) => space.quantity(path) ?? []))];
    const search = (pass: keyof typeof budgets): { value: Bypass | undefined } | undefined => {
      const answer = withinBudget(space.sets, budgets[pass], () => {
        const semantics = new Semantics(model, call.node, gates, pass === "quick" ? new Set(decisive) : undefined);
        const shortfalls = shortfallsOf(model, call, gates);
        const unapproved = shortfalls.reduce((union, { set }) => space.sets.or(union, set), NOTHING);
        const run = findRun({
          sets: space.sets,
          stepsOf: (move) => semantics.stepsOf(move),
          start: {
            point: flow.before(start),
            set: initialStates(plan, model, gates, pass === "quick" ? decisive : space.quantities),
          },
          goal: { point: flow.before(call.node), set: space.sets.and(unapproved, inLastLanes(model, call.node)) },
        });
        const shortfall = run && shortfalls.find(({ set }) => space.sets.and(set, run.arrival) !== NOTHING);
        if (!run || !shortfall) return undefined;
        const example = space.example(space.sets.and(shortfall.set, run.arrival), decisive);
        return { path: [...run.nodes, call.node], rules: shortfall.rules, example };
      });
      budgets[pass] = Math.max(0, space.sets.budget);
      return answer;
    };
    const quick = search("quick");
    const answer = quick && !quick.value ? quick : (search("exact") ?? quick);
    if (!answer) {
      const message = `The graph is too involved to prove that "${call.tool.name}" is approved before it runs.`;
      report(
        nodeError(call.node, "proof_too_complex", `${message} Put its gate directly before it, or split the graph.`),
      );
    } else if (answer.value && !answer.value.path.some((node) => doubtful.includes(node))) {
      report(refusal(plan, call, gates, answer.value));
    }
  }
}

export function sensitiveCalls(plan: Plan, catalog: Catalog): SensitiveCall[] {
  return [...plan.nodes.values()].flatMap((node) => {
    const tool = node.call && catalog.tools.get(node.call.tool);
    return tool && tool.approval.length > 0 ? [{ node, tool }] : [];
  });
}

function modelOf(plan: Plan, calls: SensitiveCall[]): Model {
  const nodes = [...plan.nodes.values()];
  const tested = nodes.flatMap(outgoing).flatMap((edge) => (edge.condition ? atomsOf(edge.condition.formula) : []));
  const space = new Space(plan.state, [...calls.flatMap(floorAtoms), ...tested]);
  const lanes = new Map<PlannedNode, LaneVariables>();
  for (const node of nodes) {
    if (node.work.mode !== "lanes") continue;
    lanes.set(node, {
      last: space.newVariable(node.children.length),
      successes: space.newVariable(Math.max(1, node.work.needed)),
      harm: space.newVariable(3),
      harmByOthers: space.newVariable(3),
    });
  }
  const grants = new Map(nodes.filter((node) => node.gate).map((gate) => [gate, space.newVariable(2)]));
  return { space, lanes, grants, writers: writersByField(plan) };
}

/** For each combination of rules that may apply together, the states in which it may and is not met. Fewest rules first. */
function shortfallsOf(
  model: Model,
  call: SensitiveCall,
  gates: PlannedNode[],
): { rules: ApprovalRule[]; set: ValueSet }[] {
  const { sets } = model.space;
  const stages = gates.flatMap((gate) => {
    const held = sets.is(model.grants.get(gate) as Variable, 1);
    return gate.gate?.stages.map((stage) => ({ stage, held })) ?? [];
  });
  const combinations = [{ rules: [] as ApprovalRule[], set: EVERYTHING }];
  for (const rule of call.tool.approval) {
    const applies = mayApply(model.space, call, rule);
    sets.spend(combinations.length);
    const withRule = combinations.map(({ rules, set }) => ({ rules: [...rules, rule], set: sets.and(set, applies) }));
    combinations.push(...withRule.filter(({ set }) => set !== NOTHING));
  }
  return combinations
    .map(({ rules, set }) => ({ rules, set: sets.minus(set, rulesMet(sets, rules, stages)) }))
    .sort((a, b) => a.rules.length - b.rules.length);
}

/** No grant is held, and a field that no caller can set has its default. */
function initialStates(plan: Plan, { space, grants }: Model, gates: PlannedNode[], quantities: Quantity[]): ValueSet {
  const { sets } = space;
  const constraints = quantities.map((quantity) => {
    const [name = "", ...keys] = quantity.path;
    const field = plan.state.field(name);
    if (field?.internal) {
      const value = caseOf(quantity.cases, quantity.constants, valueAt(field.default, keys));
      return value < 0 ? EVERYTHING : sets.is(quantity, value);
    }
    const neverNull = keys.length === 0 && (field?.default ?? null) !== null;
    return neverNull ? sets.where(quantity, (index) => quantity.cases[index] !== null) : EVERYTHING;
  });
  const noGrants = gates.map((gate) => sets.is(grants.get(gate) as Variable, 0));
  return [...noGrants, ...constraints].reduceRight((a, b) => sets.and(a, b), EVERYTHING);
}

function inLastLanes({ space: { sets }, lanes }: Model, node: PlannedNode): ValueSet {
  return lanesAround(node).reduce((set, lane) => {
    const { last } = lanes.get(lane.parent) as LaneVariables;
    return sets.and(set, sets.is(last, lane.parent.children.indexOf(lane)));
  }, EVERYTHING);
}
