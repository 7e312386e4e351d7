import { isObject, type Json, own } from "../../schemas/json.ts";
import { type Budget, COST } from "./budget.ts";
import { Failure, wrongKind } from "./failure.ts";
import { calculate } from "./numbers.ts";
import type { Expr, ExprOf, Ordering } from "./syntax.ts";
import { equal, type Kind, kindOf } from "./values.ts";
import { describeKinds, nameOf, preview } from "./wording.ts";

export const ORDERED_KINDS: readonly Kind[] = ["number", "string"];
export const ADDABLE_KINDS: readonly Kind[] = ["number", "string", "array"];
export const COLLECTION_KINDS: readonly Kind[] = ["array", "object"];

export function relate(expr: ExprOf<"relation">, left: Json, right: Json, budget: Budget): boolean {
  const { operator } = expr;
  if (operator === "==") return equal(left, right, budget);
  if (operator === "!=") return !equal(left, right, budget);
  if (operator === "in") return isIn(expr, left, right, budget);
  if (typeof left === "number" && typeof right === "number") return order(operator, left, right);
  if (typeof left !== "string" || typeof right !== "string") throw mismatch(expr, left, right, ORDERED_KINDS);
  budget.spendOnText(Math.min(left.length, right.length));
  return order(operator, left, right);
}

function order<T extends number | string>(operator: Ordering, left: T, right: T): boolean {
  if (operator === "<") return left < right;
  if (operator === "<=") return left <= right;
  return operator === ">" ? left > right : left >= right;
}

function isIn(expr: ExprOf<"relation">, item: Json, collection: Json, budget: Budget): boolean {
  if (collection === null) return false;
  if (Array.isArray(collection)) return collection.some((candidate) => equal(item, candidate, budget));
  if (!isObject(collection)) throw wrongKind(expr.right, collection, "`in`", COLLECTION_KINDS);
  if (typeof item !== "string" && !Number.isInteger(item)) return false;
  return own(collection, toKey(expr.left, item, budget)) !== undefined;
}

export function combine(expr: ExprOf<"arithmetic">, left: Json, right: Json, budget: Budget): Json {
  if (typeof left === "number" && typeof right === "number") return calculate(expr.operator, left, right, budget);
  if (expr.operator !== "+") throw mismatch(expr, left, right, ["number"]);
  if (typeof left === "string" && typeof right === "string") {
    budget.spendOnText(left.length + right.length);
    return left + right;
  }
  if (!Array.isArray(left) || !Array.isArray(right)) throw mismatch(expr, left, right, ADDABLE_KINDS);
  budget.spend(COST.allocation + left.length + right.length);
  return left.concat(right);
}

/** Blames the operand that is wrong whatever the other is, or else the one that is not a literal. */
function mismatch(expr: ExprOf<"relation" | "arithmetic">, left: Json, right: Json, allowed: readonly Kind[]): Failure {
  const [leftKind, rightKind] = [kindOf(left), kindOf(right)];
  const user = `\`${expr.operator}\``;
  if (allowed.includes(leftKind) && (!allowed.includes(rightKind) || expr.right.kind !== "literal")) {
    return wrongKind(expr.right, right, user, [leftKind]);
  }
  return wrongKind(expr.left, left, user, allowed.includes(rightKind) ? [rightKind] : allowed);
}

export function select(expr: ExprOf<"select">, target: Json, key: Json, budget: Budget): Json {
  if (target === null) return null;
  if (isObject(target)) return own(target, toKey(expr.key, key, budget)) ?? null;
  if (!Array.isArray(target) || typeof key === "string") {
    throw new Failure(() => `${nameOf(expr.target)} ${lacksKey([kindOf(target)], key)}`);
  }
  if (typeof key !== "number") throw wrongKind(expr.key, key, "an index", ["number"]);
  if (Number.isInteger(key) && key >= 0 && key < target.length) return target[key] ?? null;
  throw new Failure(() => `${nameOf(expr.target)} has no item ${key}: its size is ${target.length}.`);
}

export function lacksKey(kinds: readonly Kind[], key: Json): string {
  const hint = key === "length" || key === "size" ? " For its length, use size()." : "";
  return `is ${describeKinds(kinds)}, so it has no key ${preview(key)}.${hint}`;
}

/** JSON keys are strings, so a whole number stands for its digits. */
export function toKey(expr: Expr, key: Json, budget: Budget): string {
  if (typeof key !== "string" && !Number.isInteger(key)) throw wrongKind(expr, key, "a key", ["string"]);
  const text = String(key);
  budget.spend(1 + text.length * COST.character);
  return text;
}
