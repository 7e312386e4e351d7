import { charge } from "../../../schemas/allowance.ts";

/** A set of assignments to variables, as the number of its node in a decision diagram. Equal sets have equal numbers. */
export type ValueSet = number;
export const NOTHING: ValueSet = 0;
export const EVERYTHING: ValueSet = 1;

/** Takes one of the values `0 .. size - 1`. Lower `order` is tested first. */
export interface Variable {
  order: number;
  size: number;
}

/** Work is counted, not timed, so that a graph gets the same answer on every machine. */
export interface Budget {
  left: number;
}

class BudgetSpent extends Error {}

/** What working out a branch costs, beside one for each of its children, and what keeping a new one does. */
const BRANCH_COST = 8;
const KEEPING_COST = 40;

type Operation = "and" | "or" | "minus";

interface Branch {
  variable: Variable;
  children: ValueSet[];
}

/**
 * Sets as reduced, shared multi-valued decision diagrams. They let the proof follow every value of every field at
 * once, instead of one run at a time.
 */
export class Sets {
  #budget: Budget = { left: Infinity };
  readonly #branches: (Branch | undefined)[] = [undefined, undefined];
  readonly #numbers = new Map<string, ValueSet>();
  readonly #givens = new Map<string, ValueSet>();
  readonly #results: Record<Operation, Map<number, ValueSet>> = { and: new Map(), or: new Map(), minus: new Map() };

  where(variable: Variable, holds: (value: number) => boolean): ValueSet {
    return this.#branch(variable, (value) => (holds(value) ? EVERYTHING : NOTHING));
  }

  is(variable: Variable, wanted: number): ValueSet {
    return this.where(variable, (value) => value === wanted);
  }

  and(a: ValueSet, b: ValueSet): ValueSet {
    if (a === NOTHING || b === EVERYTHING || a === b) return a;
    if (b === NOTHING || a === EVERYTHING) return b;
    return this.#combine("and", Math.min(a, b), Math.max(a, b));
  }

  or(a: ValueSet, b: ValueSet): ValueSet {
    if (a === EVERYTHING || b === NOTHING || a === b) return a;
    if (b === EVERYTHING || a === NOTHING) return b;
    return this.#combine("or", Math.min(a, b), Math.max(a, b));
  }

  minus(a: ValueSet, b: ValueSet): ValueSet {
    if (a === NOTHING || b === EVERYTHING || a === b) return NOTHING;
    return b === NOTHING ? a : this.#combine("minus", a, b);
  }

  /** The assignments that would be in the set if the variable had this value. */
  given(set: ValueSet, variable: Variable, value: number): ValueSet {
    const key = `${set} ${variable.order} ${value}`;
    const result = this.#givens.get(key) ?? this.#collapse(set, variable, (children) => children[value] ?? NOTHING);
    if (result !== set) this.#givens.set(key, result);
    return result;
  }

  /** The assignments that would be in the set for some value of the variable. */
  anyOf(set: ValueSet, variable: Variable): ValueSet {
    return this.#collapse(set, variable, (children) => children.reduce((a, b) => this.or(a, b)));
  }

  /** The set with `by` added to the variable, less the assignments that this takes out of its range. */
  shifted(set: ValueSet, variable: Variable, by: number): ValueSet {
    const moved = this.#collapse(set, variable, (children) =>
      this.#branch(variable, (value) => children[value - by] ?? NOTHING),
    );
    const inRange = this.where(variable, (value) => value - by >= 0 && value - by < variable.size);
    return this.and(moved, inRange);
  }

  /** One member, with the lowest values. A variable that is left out may have any. */
  sample(set: ValueSet): Map<Variable, number> {
    const values = new Map<Variable, number>();
    for (let branch = this.#branches[set]; branch; ) {
      const value = branch.children.findIndex((child) => child !== NOTHING);
      values.set(branch.variable, value);
      branch = this.#branches[branch.children[value] ?? NOTHING];
    }
    return values;
  }

  #combine(operation: Operation, a: ValueSet, b: ValueSet): ValueSet {
    const key = a * 2 ** 26 + b;
    const known = this.#results[operation].get(key);
    if (known !== undefined) return known;
    const [left, right] = [this.#branches[a], this.#branches[b]];
    const { variable } = (!left || (right && right.variable.order < left.variable.order) ? right : left) as Branch;
    const part = (set: ValueSet, branch: Branch | undefined, value: number): ValueSet =>
      branch?.variable === variable ? (branch.children[value] ?? NOTHING) : set;
    const result = this.#branch(variable, (value) => this[operation](part(a, left, value), part(b, right, value)));
    this.#results[operation].set(key, result);
    return result;
  }

  #collapse(root: ValueSet, variable: Variable, merge: (children: ValueSet[]) => ValueSet): ValueSet {
    if ((this.#branches[root]?.variable.order ?? Infinity) > variable.order) return root;
    const done = new Map<ValueSet, ValueSet>();
    const visit = (set: ValueSet): ValueSet => {
      const branch = this.#branches[set];
      if (!branch || branch.variable.order > variable.order) return set;
      let result = done.get(set);
      result ??=
        branch.variable === variable
          ? merge(branch.children)
          : this.#branch(branch.variable, (value) => visit(branch.children[value] ?? NOTHING));
      done.set(set, result);
      return result;
    };
    return visit(root);
  }

  #branch(variable: Variable, child: (value: number) => ValueSet): ValueSet {
    this.spend(BRANCH_COST + variable.size);
    const children: ValueSet[] = [];
    for (let value = 0; value < variable.size; value++) children.push(child(value));
    const [first = NOTHING] = children;
    if (children.every((other) => other === first)) return first;
    const key = `${variable.order}:${children.join()}`;
    let set = this.#numbers.get(key);
    if (set === undefined) {
      this.spend(KEEPING_COST);
      set = this.#branches.push({ variable, children }) - 1;
      this.#numbers.set(key, set);
    }
    return set;
  }

  spend(work: number): void {
    charge(work);
    this.#budget.left -= work;
    if (this.#budget.left < 0) throw new BudgetSpent();
  }

  /** Does `work` at a budget's expense. Undefined if that, or the stack, is too small for it. */
  within<T>(budget: Budget, work: () => T): T | undefined {
    this.#budget = budget;
    try {
      return budget.left < 0 ? undefined : work();
    } catch (error) {
      if (error instanceof BudgetSpent || error instanceof RangeError) return undefined;
      throw error;
    }
  }
}
