import type { JsonObject } from "../../../schemas/json.ts";
import type { Formula } from "../../expressions/types.ts";
import type { PlannedEdge } from "../plan/types.ts";
import type { StateModel } from "../state/model.ts";
import { NOTHING } from "./sets.ts";
import { atomsOf, type Quantity, Space, UNKNOWN } from "./space.ts";

const BUDGET_PER_GRAPH = 5_000_000;
const BUDGET_PER_OUTCOME = 500_000;

/** A gap is not `certain` if it rests on conditions that cannot be reasoned about and might between them cover it. */
export interface Gap {
  certain: boolean;
  example: JsonObject;
}

/** Looks for values with which none of an outcome's conditions holds. */
export class Coverage {
  readonly #state: StateModel;
  #budget = BUDGET_PER_GRAPH;

  constructor(state: StateModel) {
    this.#state = state;
  }

  gap(edges: PlannedEdge[]): Gap | undefined {
    const undecided = { certain: false, example: {} };
    if (this.#budget <= 0) return undecided;
    const operands = edges.map((edge): Formula => edge.condition?.formula ?? { kind: "constant", value: true });
    const anyHolds: Formula = { kind: "or", operands };
    const space = new Space(this.#state, atomsOf(anyHolds));
    const budget = { left: BUDGET_PER_OUTCOME };
    const answer = space.sets.within(budget, () => ({ gap: findGap(space, anyHolds, edges.length) }));
    this.#budget -= BUDGET_PER_OUTCOME - budget.left;
    return answer ? answer.gap : undecided;
  }
}

function findGap(space: Space, anyHolds: Formula, conditions: number): Gap | undefined {
  const { sets, quantities } = space;
  const verdicts = space.verdicts(anyHolds, (atom) => {
    const quantity = space.quantity(atom);
    return quantity ? space.atom(atom, quantity) : UNKNOWN;
  });
  // An optional field has usually been set by the time it is tested, unless the test itself asks whether it has.
  const isExpected = ({ cases, constants }: Quantity, index: number): boolean =>
    cases[index] !== null || constants.includes(null);
  const gap = quantities.reduceRight(
    (set, quantity) =>
      sets.and(
        set,
        sets.where(quantity, (index) => isExpected(quantity, index)),
      ),
    verdicts.fails,
  );
  if (gap === NOTHING) return undefined;
  const sure = sets.minus(gap, verdicts.holds);
  if (sure !== NOTHING) return { certain: true, example: space.example(sure, quantities) };
  return { certain: conditions === 1, example: {} };
}
