import { isObject, type Json, type JsonObject, own } from "../../schemas/json.ts";
import { type Budget, COST } from "./budget.ts";
import { ExpressionError } from "./types.ts";

export type Kind = "null" | "boolean" | "number" | "string" | "array" | "object";
export const ALL_KINDS: readonly Kind[] = ["null", "boolean", "number", "string", "array", "object"];

const MAX_SIZE = 16 * 1024 * 1024;
/** Smaller values are quicker to measure again than to remember. */
const MIN_REMEMBERED_SIZE = 256;

export function kindOf(value: Json): Kind {
  if (value === null) return "null";
  return Array.isArray(value) ? "array" : (typeof value as Kind);
}

/** A property that is `undefined` counts as absent, as it does once the value is stored. */
export function keysOf(object: JsonObject, budget: Budget): string[] {
  const keys = Object.keys(object);
  budget.spend(COST.allocation + keys.length * COST.listedKey);
  return keys.filter((key) => object[key] !== undefined);
}

export function equal(a: Json, b: Json, budget: Budget): boolean {
  budget.spend(1);
  if (typeof a === "string" && typeof b === "string" && a.length === b.length) budget.spendOnText(a.length);
  // No shortcut for one object on both sides: the cost must not depend on whether the state has been reloaded.
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => equal(item, b[i] ?? null, budget));
  }
  if (!isObject(a) || !isObject(b)) return a === b;
  const keys = keysOf(a, budget);
  if (keys.length !== keysOf(b, budget).length) return false;
  return keys.every((key) => {
    const other = own(b, key);
    return other !== undefined && equal(a[key] ?? null, other, budget);
  });
}

/** A value as it appears in text: a string as it is, null as nothing, anything else as JSON. */
export function toText(value: Json): string {
  if (typeof value === "string") return value;
  return value === null ? "" : JSON.stringify(value);
}

export function toTextWithin(value: Json, budget: Budget): string {
  if (typeof value === "string") budget.spendOnText(value.length);
  else budget.spend(COST.decimal + checkSize(value) * COST.jsonCharacter);
  return toText(value);
}

/**
 * Roughly the length of a value as JSON; throws if that is too much. A value that holds the same list many times over
 * is cheap to build, and would only explode when it is stored.
 */
export function checkSize(root: Json): number {
  let sizes: Map<object, number> | undefined;
  let total = 0;
  const add = (value: Json): void => {
    if (typeof value === "string") total += value.length + 3;
    else if (typeof value === "number") total += Number.isInteger(value) ? 4 : 12;
    else if (typeof value !== "object" || value === null) total += 5;
    else addContainer(value);
    if (total <= MAX_SIZE) return;
    throw new ExpressionError("The result is larger than 16 MiB (the limit for one value).", "expression_limit");
  };
  const addContainer = (value: Json[] | JsonObject): void => {
    const before = total;
    const known = sizes?.get(value);
    total += known ?? 4;
    if (known !== undefined) return;
    if (Array.isArray(value)) for (const item of value) add(item);
    else {
      for (const key of Object.keys(value)) {
        total += key.length + 3;
        add(value[key] ?? null);
      }
    }
    if (total - before < MIN_REMEMBERED_SIZE) return;
    sizes ??= new Map();
    sizes.set(value, total - before);
  };
  add(root);
  return total;
}
