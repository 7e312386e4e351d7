import type { JsonObject } from "../../../schemas/json.ts";
import type { Formula } from "../../expressions/types.ts";
import type { Plan, PlannedEdge } from "../plan/types.ts";
import { NOTHING, withinBudget } from "./sets.ts";
import { atomsOf, Space, UNKNOWN } from "./space.ts";

const BUDGET = 200_000;

/**
 * Looks for values, none of them null, with which no condition of these edges holds. The gap is not `certain` if it
 * rests on conditions that cannot be reasoned about and that might between them cover everything.
 */
export function uncoveredCase(plan: Plan, edges: PlannedEdge[]): { certain: boolean; example: JsonObject } | undefined {
  const operands = edges.map((edge): Formula => edge.condition?.formula ?? { kind: "constant", value: true });
  const anyHolds: Formula = { kind: "or", operands };
  const space = new Space(plan.state, atomsOf(anyHolds));
  const { sets, quantities } = space;
  const answer = withinBudget(sets, BUDGET, () => {
    const verdicts = space.verdicts(anyHolds, (atom) => {
      const quantity = space.quantity(atom.path);
      return quantity ? space.atom(atom, quantity) : UNKNOWN;
    });
    const gap = quantities.reduce(
      (set, quantity) =>
        sets.and(
          set,
          sets.where(quantity, (index) => quantity.cases[index] !== null),
        ),
      verdicts.fails,
    );
    if (gap === NOTHING) return undefined;
    const sure = sets.minus(gap, verdicts.holds);
    if (sure !== NOTHING) return { certain: true, example: space.example(sure, quantities) };
    return { certain: edges.length === 1, example: {} };
  });
  return answer ? answer.value : { certain: false, example: {} };
}
