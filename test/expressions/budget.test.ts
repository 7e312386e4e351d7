import { expect, test } from "vitest";
import { compileCondition } from "../../src/expressions/condition.ts";
import { compileExpression, compileTemplate, compileText } from "../../src/expressions/template.ts";
import { evaluate, failureOf, OPEN, range, variablesOf } from "./fixtures.ts";

const itemsOf = (count) => range(count).map((i) => ({ id: i, price: i / 100, mail: `user${i}@example.com` }));
const state = { few: range(200), many: range(10_000), items: itemsOf(10_000), text: "a".repeat(4_000_000) };
const NESTED = "few.all(a, few.all(b, few.all(c, a + b + c >= 0)))";
const LIMIT = expect.objectContaining({ code: "expression_limit" });

test.each([
  ["nested loops", NESTED],
  ["a spent budget beside a true operand", `${NESTED} || true`],
  ["a spent budget inside exists", `[1, 2].exists(i, i == 2 || ${NESTED})`],
  ["errors that are set aside", "many.all(a, few.all(b, unset > 1))"],
  ["deep comparisons", "many.all(i, items == items)"],
  ["searches of a list", "many.all(i, i in many)"],
  ["searches of a text", "many.all(i, !text.contains('b'))"],
  ["a search for a long string", `text.contains('${"a".repeat(400)}b${"a".repeat(400)}')`],
  ["a pattern over a large text", "text.matches('(a|b)*c')"],
  ["a new pattern for each item", "many.all(i, !'a'.matches('b{500}' + string(i)))"],
  ["doubling a string", `['ab']${".map(s, s + s)".repeat(28)}`],
  ["doubling a list", `[[1, 2]]${".map(l, l + l)".repeat(28)}`],
  ["a replacement that multiplies", "text.substring(0, 10000).replace('a', text)"],
  ["a separator that multiplies", "many.join(text)"],
  ["sharing one list many times", `[1]${".map(x, [x, x, x, x])".repeat(25)}`],
  ["sharing inside a string", `string([1]${".map(x, [x, x, x, x])".repeat(25)})`],
  ["sharing inside a comparison", `[1]${".map(x, [x, x, x, x])".repeat(25)}.all(x, x == x)`],
  ["repeating a large field", "few.map(i, text)"],
])("%s meets a limit", (_name, source) => expect(failureOf(source, state).code).toBe("expression_limit"));

test("one budget covers a whole template or condition, and each evaluation gets a new one", () => {
  const part = "few.all(a, few.all(b, a + b >= 0))";
  const once = compileCondition(part, OPEN);
  for (const _ of range(10)) expect(once.test(variablesOf(state))).toBe(true);
  expect(() => compileCondition({ all: Array(10).fill(part) }, OPEN).test(variablesOf(state))).toThrow(LIMIT);
  expect(() => compileTemplate(Array(10).fill(`{{ ${part} }}`), OPEN).render(variablesOf(state))).toThrow(LIMIT);
});

test("a template cannot multiply a large field", () => {
  expect(() => compileTemplate(Array(5).fill("{{ text }}"), OPEN).render(variablesOf(state))).toThrow(LIMIT);
  expect(() => compileText("{{ text }}".repeat(500), OPEN).render(variablesOf(state))).toThrow(LIMIT);
});

test("ordinary work on 10,000 items fits", () => {
  expect(evaluate("items.filter(i, i.price >= 50).map(i, {'id': i.id, 'due': i.price * 2})", state)).toHaveLength(5000);
  expect(evaluate("items.map(i, round(i.price * 3, 2)).sum()", state)).toBe(1_499_850);
  expect(evaluate("items.all(i, i.mail.matches('^\\\\w+@example[.]com$'))", state)).toBe(true);
});

test("a field of several megabytes passes through", () => {
  const rows = itemsOf(80_000);
  const variables = variablesOf({ rows, text: state.text });
  expect(compileTemplate("{{ rows }}", OPEN).render(variables)).toBe(rows);
  expect(compileTemplate({ a: "{{ rows }}", b: "{{ text }}" }, OPEN).render(variables).a).toBe(rows);
  expect(compileText("{{ text }}:{{ rows }}", OPEN).render(variables)).toHaveLength(
    4_000_001 + JSON.stringify(rows).length,
  );
});

test("a pattern that would backtrack is matched in one pass", () => {
  expect(evaluate("text.matches('^(a+)+$')", { text: `${"a".repeat(5000)}!` })).toBe(false);
});

test.each([
  ["a".repeat(513), "longer than 512"],
  ["(abcdefghij|x){1000}", "too complex"],
  ["([)]abcdefgh){1000}", "too complex"],
  ["a{1000}".repeat(6), "too complex"],
  [`(?i)${"[B-\\x{1e900}]".repeat(9)}`, "too complex"],
  ["(?=a)", "not valid RE2"],
])("the pattern %# is refused when compiling and when it comes from data", (pattern, message) => {
  expect(compileExpression(`x.matches(${JSON.stringify(pattern)})`, OPEN).problems[0].message).toContain(message);
  expect(failureOf("'a'.matches(pattern)", { pattern }).message).toContain(message);
});

test("everyday patterns are accepted", () => {
  const uuid = "^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$";
  expect(evaluate("x.matches(uuid)", { uuid, x: "123e4567-e89b-12d3-a456-426614174000" })).toBe(true);
  expect(evaluate("x.matches(name)", { name: "(?i)^[\\p{L} ]{1,255}$", x: "Zoë" })).toBe(true);
});

test.each([
  ["brackets", `${"(".repeat(500)}1${")".repeat(500)}`],
  ["negations", `${"!".repeat(9990)}a`],
  ["a chain", `a${"+a".repeat(500)}`],
  ["length", `'${"a".repeat(20_000)}'`],
  ["items", `[${"1,".repeat(2000)}]`],
])("too much of %s is a short problem, not a crash", (_name, source) => {
  const { problems } = compileExpression(source, OPEN);
  expect(problems).toMatchObject([{ code: "invalid_expression" }]);
  expect(problems[0].message.length).toBeLessThan(400);
});

test("a long run of alternatives is not too deep", () => {
  expect(
    evaluate(
      range(400)
        .map((i) => `n == ${i}`)
        .join(" || "),
      { n: 399 },
    ),
  ).toBe(true);
});

test("values and conditions nested without end are problems", () => {
  const nest = (wrap, core) => range(50_000).reduce((inner) => wrap(inner), core);
  const list = nest((inner) => [inner], 1);
  expect(compileTemplate(list, OPEN).problems[0].message).toContain("nested deeper");
  expect(compileCondition({ field: "a", operator: "eq", value: list }, OPEN).problems[0].message).toContain(
    "nested deeper",
  );
  expect(
    compileCondition(
      nest((not) => ({ not }), "a"),
      OPEN,
    ).problems[0].message,
  ).toContain("nested deeper");
});

test("the type of a result cannot explode either", () => {
  const { type } = compileExpression(`[1]${".map(x, {'a': x, 'b': x, 'c': x})".repeat(25)}`, OPEN);
  expect(JSON.stringify(type).length).toBeLessThan(100_000);
});
