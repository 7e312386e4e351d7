import type { Json } from "../../../schemas/json.ts";
import type { Write } from "../../nodes/kind.ts";
import type { PlannedEdge } from "../plan/types.ts";
import { caseOf, valueAt } from "./cases.ts";
import type { Model } from "./model.ts";
import { EVERYTHING, type ValueSet } from "./sets.ts";
import { type Quantity, UNKNOWN, type Verdicts } from "./space.ts";
import { assign, type Step } from "./steps.ts";

/** What the input, writes and conditions say about some quantities. Of all the others, nothing is ever known. */
export class Values {
  readonly #model: Model;
  readonly #followed: ReadonlySet<Quantity>;
  readonly #routes = new Map<PlannedEdge, ValueSet>();

  constructor(model: Model, followed: ReadonlySet<Quantity>) {
    this.#model = model;
    this.#followed = followed;
  }

  /** A field that has a default does not start as null. Any other value is possible, since a thread can carry it in. */
  initial(): ValueSet {
    const { sets } = this.#model.space;
    const lastFirst = [...this.#followed].sort((a, b) => b.order - a.order);
    return lastFirst.reduce((set, quantity) => sets.and(set, this.#initial(quantity)), EVERYTHING);
  }

  write({ field, constant }: Write): Step[] {
    const { space } = this.#model;
    const quantities = space.quantitiesOf(field);
    space.sets.spend(1 + quantities.length);
    return quantities
      .filter((quantity) => this.#followed.has(quantity))
      .map((quantity): Step => {
        const value = constant === undefined ? -1 : this.#caseIn(quantity, constant);
        return value < 0 ? { kind: "forget", variable: quantity } : assign(quantity, value);
      });
  }

  /** The states in which an edge may be taken: its own condition holds, and no earlier one does. */
  route(edge: PlannedEdge): ValueSet {
    const { source, outcome } = edge;
    const { sets } = this.#model.space;
    const siblings = source.edges.get(outcome) ?? [];
    const chosen = source.choosesEdge && outcome === source.outcomes[0]?.name;
    if (!siblings[0]?.condition || (chosen && source.overridesConditions)) return EVERYTHING;
    if (!this.#routes.has(edge)) {
      let untaken = EVERYTHING;
      for (const sibling of siblings) {
        const verdicts = this.#condition(sibling);
        this.#routes.set(sibling, sets.and(untaken, verdicts?.holds ?? EVERYTHING));
        if (!chosen) untaken = sets.and(untaken, verdicts?.fails ?? untaken);
      }
    }
    return this.#routes.get(edge) ?? EVERYTHING;
  }

  #initial(quantity: Quantity): ValueSet {
    const { sets } = this.#model.space;
    const field = this.#model.plan.state.field(quantity.field);
    const { position } = this.#model;
    if (position) {
      const value = this.#caseIn(quantity, valueAt(position.state, [quantity.field]));
      return value < 0 ? EVERYTHING : sets.is(quantity, value);
    }
    const neverNull = quantity.path.length === 1 && (field?.default ?? null) !== null;
    return neverNull ? sets.where(quantity, (index) => quantity.cases[index] !== null) : EVERYTHING;
  }

  /** The quantity's case when its field has this value, or -1. */
  #caseIn({ cases, constants, path }: Quantity, value: Json): number {
    this.#model.space.sets.spend(cases.length);
    return caseOf(cases, constants, valueAt(value, path.slice(1)));
  }

  #condition(edge: PlannedEdge): Verdicts | undefined {
    const model = this.#model;
    return (
      edge.condition &&
      model.space.verdicts(edge.condition.formula, (atom) => {
        const quantity = model.space.quantity(atom);
        if (!quantity || !this.#followed.has(quantity)) return UNKNOWN;
        // Another lane may write the field at any moment, so testing it proves nothing.
        return model.rivalWriter(quantity.field, edge.source) ? UNKNOWN : model.space.atom(atom, quantity);
      })
    );
  }
}
