import fc from "fast-check";
import { expect, test } from "vitest";
import { compileCondition } from "../../src/expressions/condition.ts";
import { ExpressionError } from "../../src/expressions/types.ts";
import { OPEN, variablesOf } from "./fixtures.ts";

const compare = (comparison, value, path = ["a"]) => ({ kind: "compare", path, comparison, value });
const not = (operand) => ({ kind: "not", operand });

test.each([
  ["a > 100", compare(">", 100)],
  ["-1.5 >= a", compare("<=", -1.5)],
  ["a.b['c'] == 'x'", compare("==", "x", ["a", "b", "c"])],
  ["a != true", not(compare("==", true))],
  ["has(a)", not(compare("==", null))],
  ["a in [1, 'x']", { kind: "or", operands: [compare("==", 1), compare("==", "x")] }],
  ["a in []", { kind: "constant", value: false }],
  ["!a && size(a) > 1", { kind: "and", operands: [not({ kind: "flag", path: ["a"] }), { kind: "opaque" }] }],
])("the formula of %s", (source, formula) => expect(compileCondition(source, OPEN).formula).toEqual(formula));

test.each([
  "a > 'x'",
  "a > b",
  "a + 1 > 2",
  "a[0] == 1",
  "a == [1]",
  "a in [b]",
  "a in [[1]]",
  "1 in a",
  "a ? b : c",
  "b.all(a, a > 1)",
])("%s is opaque", (source) => expect(compileCondition(source, OPEN).formula).toEqual({ kind: "opaque" }));

const ERROR = "error";
const NO_VALUE = Symbol();

function read(path, state) {
  return path.reduce((value, key) => {
    if (value === null) return null;
    return typeof value === "object" && !Array.isArray(value) ? (value[key] ?? null) : NO_VALUE;
  }, state);
}

/** The meaning that `Formula` documents, written without the evaluator. */
function meaning(formula, state) {
  if (formula.kind === "constant") return formula.value;
  if (formula.kind === "not") {
    const inner = meaning(formula.operand, state);
    return inner === ERROR ? ERROR : !inner;
  }
  if (formula.kind === "and" || formula.kind === "or") {
    const parts = formula.operands.map((operand) => meaning(operand, state));
    const decisive = formula.kind === "or";
    if (parts.includes(decisive)) return decisive;
    return parts.includes(ERROR) ? ERROR : !decisive;
  }
  const value = read(formula.path, state);
  if (value === NO_VALUE) return ERROR;
  if (formula.kind === "flag") return value === null || typeof value === "boolean" ? value === true : ERROR;
  if (formula.comparison === "==") return value === formula.value;
  if (typeof value !== "number") return ERROR;
  const limit = formula.value;
  return { "<": value < limit, "<=": value <= limit, ">": value > limit, ">=": value >= limit }[formula.comparison];
}

function outcome(condition, state) {
  try {
    return condition.test(variablesOf(state));
  } catch (error) {
    if (error instanceof ExpressionError) return ERROR;
    throw error;
  }
}

const number = fc.constantFrom(-1.5, 0, 0.3, 0.1 + 0.2, 100, 100.01, 1e21);
const scalar = fc.oneof(number, fc.constantFrom(null, true, false, "", "100"));
const value = fc.oneof(number, scalar, fc.constantFrom([], [100], {}));
const states = fc.record({ a: value, b: value, o: fc.oneof(fc.record({ k: value }), value) });
const path = fc.constantFrom("a", "b", "o.k");
const text = JSON.stringify;

const relation = fc.oneof(
  fc.tuple(fc.constantFrom("<", "<=", ">", ">="), number),
  fc.tuple(fc.constantFrom("==", "!="), scalar),
);
const atom = fc.oneof(
  path,
  path.map((name) => `has(${name})`),
  fc.constantFrom("true", "false", "null"),
  fc.tuple(path, relation).map(([name, [op, constant]]) => `${name} ${op} ${text(constant)}`),
  fc.tuple(path, relation).map(([name, [op, constant]]) => `${text(constant)} ${op} ${name}`),
  fc.tuple(path, fc.array(scalar, { minLength: 1, maxLength: 3 })).map(([name, list]) => `${name} in ${text(list)}`),
);
const { condition: conditions } = fc.letrec((tie) => ({
  cel: fc.oneof(
    { maxDepth: 3 },
    atom,
    tie("cel").map((inner) => `!(${inner})`),
    fc.tuple(tie("cel"), fc.constantFrom("&&", "||"), tie("cel")).map((parts) => `(${parts.join(" ")})`),
  ),
  condition: fc.oneof(
    { maxDepth: 3 },
    tie("cel"),
    fc.record({ field: path, operator: fc.constantFrom("eq", "ne", "gt", "gte", "lt", "lte"), value: number }),
    fc.record({ field: path, operator: fc.constant("exists"), value: fc.boolean() }),
    fc.record({ not: tie("condition") }),
    fc.record({ all: fc.array(tie("condition"), { minLength: 1, maxLength: 3 }) }),
    fc.record({ any: fc.array(tie("condition"), { minLength: 1, maxLength: 3 }) }),
  ),
}));

test("the formula, the source and the evaluation of a condition agree on true, false and failure", () => {
  const seen = new Set();
  fc.assert(
    fc.property(conditions, fc.array(states, { minLength: 5, maxLength: 5 }), (given, samples) => {
      const condition = compileCondition(given, OPEN);
      const reparsed = compileCondition(condition.source, OPEN);
      expect(condition.problems).toEqual([]);
      for (const state of samples) {
        const expected = meaning(condition.formula, state);
        seen.add(expected);
        expect([outcome(condition, state), outcome(reparsed, state)]).toEqual([expected, expected]);
      }
    }),
    { seed: 2, numRuns: 1500 },
  );
  expect(seen).toEqual(new Set([true, false, ERROR]));
});
