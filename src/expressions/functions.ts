import type { Json, JsonObject, JsonSchema } from "../../schemas/json.ts";
import { type Budget, COST } from "./budget.ts";
import { signedDurationMs, timestampMs, toBoolean, toNumber } from "./conversions.ts";
import { Failure } from "./failure.ts";
import { calculate, exact, roundTo } from "./numbers.ts";
import { matches } from "./patterns.ts";
import { ANY, BOOLEAN, INTEGER, itemType, kindsOf, listType, NUMBER, numberType, STRING } from "./static-types.ts";
import { changeAsciiCase, includes, indexOf, join, lengthOf, replace, split, substring } from "./strings.ts";
import { ALL_KINDS, equal, type Kind, keysOf, toTextWithin } from "./values.ts";
import { preview } from "./wording.ts";

/** One declaration serves the checker and the evaluator. `f(a, b)` and `a.f(b)` are the same call. */
export interface Builtin {
  /** The kinds that each argument may have. They are checked before `run` is called. */
  params: readonly (readonly Kind[])[];
  /** How many arguments must be given. */
  required: number;
  result(args: JsonSchema[]): JsonSchema;
  run(budget: Budget, ...args: Json[]): Json;
}

function builtin<Args extends (Json | undefined)[]>(
  params: Builtin["params"],
  result: JsonSchema | Builtin["result"],
  run: (budget: Budget, ...args: Args) => Json,
  required: number = params.length,
): Builtin {
  const resultOf = typeof result === "function" ? result : (): JsonSchema => result;
  return { params, required, result: resultOf, run: run as unknown as Builtin["run"] };
}

/** A function of one argument that always costs the same. */
function unary<Arg extends Json>(
  param: readonly Kind[],
  result: JsonSchema,
  steps: number,
  run: (arg: Arg) => Json,
): Builtin {
  return builtin([param], result, (budget, arg: Arg) => {
    budget.spend(steps);
    return run(arg);
  });
}

const text: Kind[] = ["string"];
const number: Kind[] = ["number"];
const list: Kind[] = ["array"];

function size(budget: Budget, value: string | Json[] | JsonObject): number {
  if (typeof value === "string") return lengthOf(value, budget);
  return (Array.isArray(value) ? value : keysOf(value, budget)).length;
}

function contains(budget: Budget, whole: string | Json[] | null, part: Json): boolean {
  if (typeof whole !== "string") return whole?.some((item) => equal(item, part, budget)) ?? false;
  if (typeof part === "string") return includes(whole, part, budget);
  throw new Failure(() => `A string can contain only a string, not ${preview(part)}.`);
}

function affix(method: "startsWith" | "endsWith"): Builtin {
  return builtin([text, text], BOOLEAN, (budget, whole: string, part: string) => {
    budget.spendOnText(2 * part.length);
    return whole[method](part);
  });
}

function trim(budget: Budget, value: string): string {
  budget.spendOnText(value.length);
  return value.trim();
}

function joinItems(budget: Budget, items: Json[], separator = ""): string {
  return join(
    items.map((item) => {
      budget.spend(1);
      return toTextWithin(item, budget);
    }),
    separator,
    budget,
  );
}

function numbersIn(name: string, items: Json[], budget: Budget): number[] {
  budget.spend(2 * items.length);
  if (items.every((item) => typeof item === "number")) return items;
  const other = items.find((item) => typeof item !== "number") ?? null;
  throw new Failure(() => `${name}() takes numbers or one list of numbers, but was given ${preview(other)}.`);
}

function elementNumberType(args: JsonSchema[]): JsonSchema {
  return numberType(args.map((type) => (kindsOf(type).includes("array") ? itemType(type) : type)));
}

function extreme(name: "min" | "max"): Builtin {
  const run = (budget: Budget, ...args: Json[]): number => {
    const numbers = numbersIn(name, args.length === 1 && Array.isArray(args[0]) ? args[0] : args, budget);
    if (numbers.length === 0) throw new Failure(() => `An empty list has no ${name}(). Test its size() first.`);
    return numbers.reduce((best, next) => Math[name](best, next));
  };
  return builtin([["number", "array"], ...Array.from({ length: 31 }, () => number)], elementNumberType, run, 1);
}

function sum(budget: Budget, items: Json[]): number {
  return numbersIn("sum", items, budget).reduce((total, next) => calculate("+", total, next, budget), 0);
}

function round(budget: Budget, value: number, decimals = 0): number {
  budget.spend(2 * COST.decimal);
  return roundTo(value, decimals);
}

function duration(budget: Budget, value: string): number {
  // Each of its parts takes about as long as a date.
  budget.spend(COST.time * Math.min(1 + value.length / 8, 10));
  return signedDurationMs(value);
}

export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    size: builtin([["string", "array", "object"]], INTEGER, size),
    contains: builtin([["string", "array", "null"], ALL_KINDS], BOOLEAN, contains),

    startsWith: affix("startsWith"),
    endsWith: affix("endsWith"),
    matches: builtin([text, text], BOOLEAN, (budget, value: string, pattern: string) =>
      matches(value, pattern, budget),
    ),
    lowerAscii: builtin([text], STRING, (budget, value: string) => changeAsciiCase(value, "lower", budget)),
    upperAscii: builtin([text], STRING, (budget, value: string) => changeAsciiCase(value, "upper", budget)),
    trim: builtin([text], STRING, trim),
    split: builtin(
      [text, text, number],
      listType([STRING]),
      (budget, value: string, separator: string, limit?: number) => split(value, separator, limit ?? -1, budget),
      2,
    ),
    join: builtin([list, text], STRING, joinItems, 1),
    substring: builtin(
      [text, number, number],
      STRING,
      (budget, value: string, start: number, end?: number) => substring(value, start, end, budget),
      2,
    ),
    indexOf: builtin(
      [text, text, number],
      INTEGER,
      (budget, value: string, part: string, from?: number) => indexOf(value, part, from ?? 0, budget),
      2,
    ),
    replace: builtin(
      [text, text, text, number],
      STRING,
      (budget, value: string, old: string, by: string, limit?: number) => replace(value, old, by, limit ?? -1, budget),
      3,
    ),

    round: builtin([number, number], (args) => (args.length > 1 ? NUMBER : INTEGER), round, 1),
    floor: unary(number, INTEGER, 0, (value: number) => exact(Math.floor(value))),
    ceil: unary(number, INTEGER, 0, (value: number) => exact(Math.ceil(value))),
    abs: builtin([number], numberType, (_budget, value: number) => Math.abs(value)),
    min: extreme("min"),
    max: extreme("max"),
    sum: builtin([list], elementNumberType, sum),

    int: unary(["number", "string"], INTEGER, COST.decimal, (value: number | string) =>
      exact(Math.trunc(toNumber(value))),
    ),
    double: unary(["number", "string"], NUMBER, COST.decimal, toNumber),
    string: builtin([ALL_KINDS], STRING, (budget, value: Json) => toTextWithin(value, budget)),
    bool: unary(["boolean", "string"], BOOLEAN, COST.call, toBoolean),
    dyn: unary(ALL_KINDS, ANY, 0, (value) => value),
    timestamp: unary(text, INTEGER, COST.time, timestampMs),
    duration: builtin([text], INTEGER, duration),
  }),
);
