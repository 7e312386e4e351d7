import { isObject, type Json, type JsonSchema } from "../../../schemas/json.ts";
import type { Comparison, Scalar } from "../../expressions/types.ts";

/**
 * One value for each class of values that comparisons with `constants` can tell apart, among those that the schema
 * allows. Null, if allowed, is last, so that examples prefer a real value.
 */
export function distinctCases(schema: JsonSchema, constants: Scalar[], nullable: boolean): Json[] {
  const listed = Array.isArray(schema.enum) ? schema.enum : "const" in schema ? [schema.const ?? null] : undefined;
  const types = [schema.type ?? ["number", "string", "boolean", "object"]].flat();
  const cases: Json[] = listed?.filter((value) => value !== null) ?? [];
  if (!listed) {
    if (types.includes("number") || types.includes("integer")) {
      cases.push(...numberCases(schema, constants, !types.includes("number")));
    }
    if (types.includes("string")) {
      const strings = new Set(constants.filter((value) => typeof value === "string"));
      let other = "other";
      while (strings.has(other)) other += "!";
      cases.push(...strings, other);
    }
    if (types.includes("boolean")) cases.push(true, false);
    if (types.includes("object") || types.includes("array")) cases.push(types.includes("object") ? {} : []);
  }
  return nullable || cases.length === 0 ? [...cases, null] : cases;
}

function numberCases(schema: JsonSchema, constants: Scalar[], whole: boolean): number[] {
  const bound = (name: string, otherwise: number): number =>
    typeof schema[name] === "number" ? schema[name] : otherwise;
  const [least, above] = [bound("minimum", -Infinity), bound("exclusiveMinimum", -Infinity)];
  const [most, below] = [bound("maximum", Infinity), bound("exclusiveMaximum", Infinity)];
  const marks = [...new Set([...constants, least, above, most, below])]
    .filter((value): value is number => typeof value === "number" && Number.isFinite(value))
    .sort((a, b) => a - b);
  const middle = (low: number, high: number): number => (whole ? Math.floor : Number)(low / 2 + high / 2);
  const between = (low: number, high: number): number => {
    const next = low === -Infinity ? Math.min(1, Math.ceil(high) - 1) : Math.floor(low) + 1;
    if (low < next && next < high) return next;
    // Far from zero, adding one changes nothing.
    if (high === Infinity) return Math.min(low * (low > 0 ? 2 : 0.5), Number.MAX_VALUE);
    return low === -Infinity ? Math.max(high * (high < 0 ? 2 : 0.5), -Number.MAX_VALUE) : middle(low, high);
  };
  const cases = [...marks, Infinity].flatMap((mark, index) => [between(marks[index - 1] ?? -Infinity, mark), mark]);
  return [...new Set(cases)].filter(
    (value) => value >= least && value > above && value <= most && value < below && (!whole || Number.isInteger(value)),
  );
}

/** The index of the case that no comparison with `constants` tells from `value`, or -1. */
export function caseOf(cases: Json[], constants: Scalar[], value: Json): number {
  const exact = cases.indexOf(value);
  if (exact >= 0) return exact;
  const sort = (item: Json): string => (item === null ? "null" : typeof item);
  const side = (item: Json, constant: Scalar): number =>
    typeof item === "number" && typeof constant === "number" ? Math.sign(item - constant) : Number(item === constant);
  return cases.findIndex(
    (item) =>
      sort(item) === sort(value) && constants.every((constant) => side(item, constant) === side(value, constant)),
  );
}

/** Undefined where evaluation would fail. */
export function compare(value: Json, comparison: Comparison, constant: Scalar): boolean | undefined {
  if (comparison === "==") return value === constant;
  if (typeof value !== "number" || typeof constant !== "number") return undefined;
  if (value === constant) return comparison.endsWith("=");
  return value < constant === comparison.startsWith("<");
}

/** What a chain of keys leads to; null once one is missing. */
export function valueAt(value: Json, keys: string[]): Json {
  return keys.reduce<Json>(
    (item, key) => (isObject(item) && Object.hasOwn(item, key) ? (item[key] ?? null) : null),
    value,
  );
}
