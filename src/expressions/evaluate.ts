import { isObject, type Json, type JsonObject } from "../../schemas/json.ts";
import { Budget, COST } from "./budget.ts";
import { Failure, wrongKind } from "./failure.ts";
import { FUNCTIONS } from "./functions.ts";
import { COLLECTION_KINDS, combine, relate, select, toKey } from "./operators.ts";
import { type Expr, type ExprOf, MAX_HEIGHT } from "./syntax.ts";
import type { Variables } from "./types.ts";
import { keysOf, kindOf } from "./values.ts";
import { preview } from "./wording.ts";

/** One evaluation of a whole condition or template. */
export interface Evaluation {
  variables: Variables;
  budget: Budget;
  /** The current item of each enclosing macro. */
  locals: Json[];
}

export function startEvaluation(variables: Variables): Evaluation {
  return { variables, budget: new Budget(), locals: [] };
}

/** Throws a `Failure`, or an `ExpressionError` once the budget is spent. */
export function evaluate(expr: Expr, run: Evaluation): Json {
  const { budget } = run;
  budget.spend(1);
  switch (expr.kind) {
    case "literal":
      return expr.value;
    case "variable":
      return run.variables(expr.name) ?? null;
    case "local":
      return run.locals[expr.slot] ?? null;
    case "select":
      return select(expr, evaluate(expr.target, run), evaluate(expr.key, run), budget);
    case "list":
      budget.spend(COST.allocation);
      return expr.items.map((item) => evaluate(item, run));
    case "object":
      return buildObject(expr, run);
    case "not":
      return !holds(expr.operand, run);
    case "negate": {
      const value = evaluate(expr.operand, run);
      if (typeof value !== "number") throw wrongKind(expr.operand, value, "`-`", ["number"]);
      return 0 - value;
    }
    case "has":
      return evaluate(expr.operand, run) !== null;
    case "and":
    case "or":
      return settle(expr.operands, expr.kind === "or", budget, (operand) => holds(operand, run));
    case "relation":
      return relate(expr, evaluate(expr.left, run), evaluate(expr.right, run), budget);
    case "arithmetic":
      return combine(expr, evaluate(expr.left, run), evaluate(expr.right, run), budget);
    case "choice":
      return evaluate(holds(expr.test, run) ? expr.whenTrue : expr.whenFalse, run);
    case "call":
      return call(expr, run);
    case "macro":
      return iterate(expr, run);
  }
}

/** Evaluates a condition. Null is false. */
export function holds(expr: Expr, run: Evaluation): boolean {
  const value = evaluate(expr, run);
  if (value === null || typeof value === "boolean") return value === true;
  throw wrongKind(expr, value, "a condition", ["boolean"]);
}

/** One part that gives `decisive` settles the whole, even if another part fails. A spent budget is not set aside. */
export function settle<T>(parts: readonly T[], decisive: boolean, budget: Budget, test: (part: T) => boolean): boolean {
  let failure: Failure | undefined;
  for (const part of parts) {
    const { stepsLeft } = budget;
    try {
      if (test(part) === decisive) return decisive;
    } catch (thrown) {
      if (!(thrown instanceof Failure)) throw thrown;
      // The part went no deeper than the steps it took.
      budget.spend(Math.min(stepsLeft - budget.stepsLeft, MAX_HEIGHT) * COST.unwoundLevel);
      failure ??= thrown;
    }
  }
  if (failure) throw failure;
  return !decisive;
}

function buildObject(expr: ExprOf<"object">, run: Evaluation): JsonObject {
  run.budget.spend(COST.allocation + expr.entries.length * COST.writtenKey);
  const entries = new Map<string, Json>();
  for (const [keyExpr, valueExpr] of expr.entries) {
    const key = toKey(keyExpr, evaluate(keyExpr, run), run.budget);
    if (entries.has(key)) throw new Failure(() => `The key ${preview(key)} is given twice.`);
    entries.set(key, evaluate(valueExpr, run));
  }
  // Unlike assignment, this makes `__proto__` an ordinary key.
  return Object.fromEntries(entries);
}

function call(expr: ExprOf<"call">, run: Evaluation): Json {
  const builtin = FUNCTIONS.get(expr.name);
  if (!builtin) throw new Error(`The checker let the unknown function ${expr.name} through`);
  run.budget.spend(COST.call);
  const args = expr.args.map((arg, i) => {
    const value = evaluate(arg, run);
    const wanted = builtin.params[i] ?? [];
    if (!wanted.includes(kindOf(value))) throw wrongKind(arg, value, `${expr.name}()`, wanted);
    return value;
  });
  return builtin.run(run.budget, ...args);
}

function iterate(expr: ExprOf<"macro">, run: Evaluation): Json {
  const range = evaluate(expr.range, run);
  const items = isObject(range) ? keysOf(range, run.budget) : range;
  if (!Array.isArray(items)) throw wrongKind(expr.range, range, `${expr.name}()`, COLLECTION_KINDS);
  run.budget.spend(COST.allocation);
  const bind = (item: Json): Evaluation => {
    run.budget.spend(1);
    run.locals[expr.slot] = item;
    return run;
  };
  const test = (item: Json): boolean => holds(expr.body, bind(item));
  switch (expr.name) {
    case "all":
    case "exists":
      return settle(items, expr.name === "exists", run.budget, test);
    case "exists_one":
      return items.filter(test).length === 1;
    case "filter":
      return items.filter(test);
    case "map": {
      const { guard } = expr;
      const kept = guard ? items.filter((item) => holds(guard, bind(item))) : items;
      return kept.map((item) => evaluate(expr.body, bind(item)));
    }
  }
}
