import fc from "fast-check";
import { expect, test } from "vitest";
import { compileExpression } from "../../src/expressions/template.ts";
import { evaluate, failureOf, OPEN } from "./fixtures.ts";

test.each([
  "amount == 100",
  "amount == 100.0",
  "amount * 2 == 200",
  "amount in [100, 200]",
  "amount == 100u",
  "amount == 0x64",
])("whole and decimal numbers mix: %s", (source) => expect(evaluate(source, { amount: 100 })).toBe(true));

test.each([
  ["7 / 2", 3.5],
  ["0.1 + 0.2", 0.3],
  ["19.99 * 3", 59.97],
  ["1.1 - 1.0", 0.1],
  ["100.10 - 100", 0.1],
  ["1000000.01 - 1000000", 0.01],
  ["1 - 0.999999999999999", 1e-15],
  ["0.3 / 0.1", 3],
  ["1 / 3", 0.333333333333333],
  ["19.99 % 0.01", 0],
  ["-7 % 3", -1],
  ["1e-30 + 1e-30", 2e-30],
  ["9007199254740990 + 1", 9007199254740991],
  ["1234567890123456 + 0.25", 1234567890123456],
  ["int(3.9)", 3],
  ["int(-3.9)", -3],
  ["int(4.35 * 100)", 435],
  ["round(2.5)", 3],
  ["round(-2.5)", -3],
  ["round(1.005, 2)", 1.01],
  ["round(1e-9, 2)", 0],
  ["floor(-1.5)", -2],
  ["ceil(1.2)", 2],
  ["abs(-4.5)", 4.5],
  ["min(3, 1.5, 2)", 1.5],
  ["max([3, 9, 2])", 9],
  ["[0.1, 0.2, 0.3].sum()", 0.6],
  ["sum([])", 0],
])("%s is %s", (source, expected) => expect(evaluate(source)).toBe(expected));

test.each(["-0", "0 * -1", "-zero", "int(-0.5)", "ceil(-0.5)", "round(-0.2)", "-4 % 2", "double('-0')"])(
  "%s is not the negative zero that JSON cannot hold",
  (source) => expect(evaluate(source, { zero: 0 })).toBe(0),
);

test("sums, differences, remainders and multiples of money are exact", () => {
  const cents = fc.integer({ min: -1e11, max: 1e11 });
  fc.assert(
    fc.property(cents, cents.filter(Boolean), fc.integer({ min: 1, max: 999 }), (a, b, n) => {
      const results = evaluate("[a + b, a - b, a % b, a * n]", { a: a / 100, b: b / 100, n });
      expect(results).toEqual([a + b, a - b, a % b, a * n].map((value) => value / 100 + 0));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test.each([
  ["1 / 0", "divided by zero"],
  ["1 % zero", "divided by zero"],
  ["9007199254740991 + 1", "2^53"],
  ["4294967296 * -4294967296", "2^53"],
  ["1e308 * 1e308", "2^53"],
  ["int(huge)", "2^53"],
  ["int(id)", "2^53"],
  ["round(1.5, 0.5)", "from 0 to 15 decimals"],
  ["min([])", "empty list"],
  ["sum([1, null])", "was given null"],
])("%s fails", (source, message) => {
  const error = failureOf(source, { zero: 0, huge: 1e300, id: "9007199254740993" });
  expect(error).toMatchObject({ code: "expression_failed", message: expect.stringContaining(message) });
});

test.each(["9007199254740993", "-9007199254740992", "18446744073709551615u"])("the literal %s is refused", (source) => {
  expect(compileExpression(source, OPEN).problems[0].message).toContain("cannot be held exactly");
});
