import { isObject, type Json, type JsonObject, type JsonSchema } from "../../../schemas/json.ts";
import type { Formula, Scalar } from "../../expressions/types.ts";
import type { StateModel } from "../state/model.ts";
import { compare, distinctCases, valueAt } from "./cases.ts";
import { EVERYTHING, NOTHING, Sets, type ValueSet, type Variable } from "./sets.ts";

/** A field, or a chain of keys in one, that conditions compare with constants. */
export interface Quantity extends Variable {
  field: string;
  path: string[];
  constants: Scalar[];
  /** One value for each value of the variable. */
  cases: Json[];
}

/** Where a condition may be true, may be false, and may fail. They overlap where something is not known. */
export interface Verdicts {
  holds: ValueSet;
  fails: ValueSet;
  errs: ValueSet;
}

export type Atom = Extract<Formula, { path: string[] }>;

export const UNKNOWN: Verdicts = { holds: EVERYTHING, fails: EVERYTHING, errs: EVERYTHING };

export function atomsOf(formula: Formula): Atom[] {
  if ("path" in formula) return [formula];
  if (formula.kind === "not") return atomsOf(formula.operand);
  return "operands" in formula ? formula.operands.flatMap(atomsOf) : [];
}

/** What an atom says of one value; undefined where evaluation would fail. */
export function judge(atom: Atom, value: Json): boolean | undefined {
  if (atom.kind === "compare") return compare(value, atom.comparison, atom.value);
  return value === null || typeof value === "boolean" ? value === true : undefined;
}

/** The states that a run can be in, as far as the given comparisons can tell them apart. */
export class Space {
  readonly sets = new Sets();
  readonly #quantities = new Map<string, Quantity>();
  readonly #byField = new Map<string, Quantity[]>();
  // Variables that steer the search come before all quantities, which keeps the diagrams narrow.
  #nextOrder = -(2 ** 24);

  constructor(state: StateModel, atoms: Atom[]) {
    const constants = new Map<string, { path: string[]; values: Set<Scalar> }>();
    for (const atom of atoms) {
      const key = JSON.stringify(atom.path);
      const entry = constants.get(key) ?? { path: atom.path, values: new Set() };
      constants.set(key, entry);
      if (atom.kind === "compare") entry.values.add(atom.value);
    }
    for (const [key, { path, values }] of constants) {
      const [name = "", ...keys] = path;
      const field = state.field(name);
      if (!field) continue;
      const schema = keys.reduce(propertySchema, field.schema);
      const cases = distinctCases(schema, [...values], keys.length > 0 || !field.required);
      const order = this.#quantities.size;
      const quantity = { order, size: cases.length, field: name, path, constants: [...values], cases };
      this.#quantities.set(key, quantity);
      if (!this.#byField.get(name)?.push(quantity)) this.#byField.set(name, [quantity]);
    }
  }

  newVariable(size: number): Variable {
    return { order: this.#nextOrder++, size };
  }

  quantity({ path }: { path: string[] }): Quantity | undefined {
    return this.#quantities.get(JSON.stringify(path));
  }

  quantitiesIn(atoms: Atom[]): Quantity[] {
    return [...new Set(atoms.flatMap((atom) => this.quantity(atom) ?? []))];
  }

  get quantities(): Quantity[] {
    return [...this.#quantities.values()];
  }

  quantitiesOf(field: string): Quantity[] {
    return this.#byField.get(field) ?? [];
  }

  /** An atom about a quantity. `readings` gives the values that the atom may see for each case. */
  atom(atom: Atom, quantity: Quantity, readings: (value: Json) => Json[] = (value) => [value]): Verdicts {
    this.sets.spend(quantity.size);
    const verdicts = quantity.cases.map((value) => readings(value).map((reading) => judge(atom, reading)));
    const where = (verdict: boolean | undefined): ValueSet =>
      this.sets.where(quantity, (index) => verdicts[index]?.includes(verdict) ?? false);
    return { holds: where(true), fails: where(false), errs: where(undefined) };
  }

  verdicts(formula: Formula, ofAtom: (atom: Atom) => Verdicts): Verdicts {
    const { sets } = this;
    const flip = ({ holds, fails, errs }: Verdicts): Verdicts => ({ holds: fails, fails: holds, errs });
    const both = (a: Verdicts, b: Verdicts): Verdicts => ({
      holds: sets.and(a.holds, b.holds),
      fails: sets.or(a.fails, b.fails),
      errs: sets.or(sets.and(a.errs, sets.or(b.holds, b.errs)), sets.and(b.errs, a.holds)),
    });
    const visit = (part: Formula): Verdicts => {
      sets.spend(6);
      switch (part.kind) {
        case "opaque":
          return UNKNOWN;
        case "constant":
          return certain(part.value);
        case "not":
          return flip(visit(part.operand));
        case "and":
          return part.operands.map(visit).reduce(both, certain(true));
        case "or":
          return flip(part.operands.map(visit).map(flip).reduce(both, certain(true)));
        default:
          return ofAtom(part);
      }
    };
    return visit(formula);
  }

  /** Values of these quantities in one member of a set, by name. */
  example(set: ValueSet, quantities: Quantity[]): JsonObject {
    const sample = this.sets.sample(set);
    return Object.fromEntries(
      quantities.map((quantity) => [quantity.path.join("."), quantity.cases[sample.get(quantity) ?? 0] ?? null]),
    );
  }
}

/** The verdicts of something that does not depend on the state. Undefined is a failure. */
export function certain(verdict: boolean | undefined): Verdicts {
  const when = (wanted: boolean | undefined): ValueSet => (verdict === wanted ? EVERYTHING : NOTHING);
  return { holds: when(true), fails: when(false), errs: when(undefined) };
}

export function propertySchema(schema: JsonSchema, key: string): JsonSchema {
  // In older drafts a reference hides the keywords beside it, so they promise nothing.
  const property = "$ref" in schema ? null : valueAt(schema, ["properties", key]);
  return isObject(property) && !("$ref" in property) ? property : {};
}
