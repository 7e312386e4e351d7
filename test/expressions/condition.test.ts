import { expect, test } from "vitest";
import { compileCondition } from "../../src/expressions/condition.ts";
import { OPEN, range, scopeOf, variablesOf } from "./fixtures.ts";

const variables = variablesOf({
  amount: 250,
  limit: 100,
  risk: "low",
  urgent: true,
  tags: ["vip"],
  order: { "ship-to": "NL", lines: [{ n: 1 }] },
});
const field = (name, operator, value) => ({ field: name, operator, value });

test.each([
  [field("amount", "gt", 100), "amount > 100", true],
  [field("amount", "gte", 250), "amount >= 250", true],
  [field("amount", "lt", 1e17), "amount < 1e+17", true],
  [field("amount", "lte", -1), "amount <= -1", false],
  [field("risk", "eq", 'a" || true'), 'risk == "a\\" || true"', false],
  [field("unset", "ne", null), "unset != null", false],
  [field("risk", "in", ["low", "high"]), 'risk in ["low", "high"]', true],
  [field("risk", "contains", "ow"), 'risk.contains("ow")', true],
  [field("tags", "contains", "vi"), 'tags.contains("vi")', false],
  [field("unset", "contains", "a"), 'unset.contains("a")', false],
  [field("order.lines", "contains", { n: 1 }), 'order.lines.contains({"n": 1})', true],
  [field("order.ship-to", "exists"), 'has(order["ship-to"])', true],
  [field("order.lines.0.n", "exists", false), "!has(order.lines[0].n)", false],
  [{ not: { all: ["urgent", { any: ["amount < 1", "unset"] }] } }, "!(urgent && (amount < 1 || unset))", true],
  [{ all: ["urgent ? false : true // why", "urgent"] }, "(urgent ? false : true) && urgent", false],
])("%j means %s", (structured, source, expected) => {
  const condition = compileCondition(structured, OPEN);
  const cel = compileCondition(source, OPEN);
  expect(condition).toMatchObject({ source, problems: [], formula: cel.formula, reads: cel.reads });
  expect([condition.test(variables), cel.test(variables)]).toEqual([expected, expected]);
});

test.each([
  [field("amount", "gt", "{{ limit }}"), "CEL string"],
  [field("risk", "in", ["{{ a }}"]), "CEL string"],
  [field("amount", "gt"), "needs a value"],
  [field("amount", "exists", "yes"), "true, false or no value"],
  [field("amount", "gt", Number.NaN), "JSON cannot hold"],
  [field("risk", "in", "low"), "needs a list"],
  [field("amount > 1", "eq", true), "dotted path"],
  [field("order..a", "exists"), "dotted path"],
  [field("order.lines[0]", "exists"), "dotted path"],
])("%j is refused", (structured, message) => {
  expect(compileCondition(structured, OPEN).problems).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test("a structured condition can name what CEL cannot, and list more values", () => {
  const scope = scopeOf({ "order-id": { type: "integer" }, namespace: { type: "string" } });
  const condition = compileCondition(
    { all: [field("order-id", "in", range(5000)), field("namespace", "eq", "a")] },
    scope,
  );
  expect(condition.test(variablesOf({ "order-id": 4999, namespace: "a" }))).toBe(true);
});

test.each([
  ["amount > 100", "amount = 250 > 100"],
  ["amount > 1000", "amount = 250, not > 1000"],
  ["100 < amount", "amount = 250 > 100"],
  ["!(amount > 100)", "amount = 250 > 100"],
  ["(amount + 1) * 2 > limit", "(amount + 1) * 2 = 502 > limit (100)"],
  ["risk == 'low'", 'risk = "low"'],
  ["risk != 'high'", 'risk = "low", not "high"'],
  ["risk in ['mid', 'high']", 'risk = "low", not in ["mid", "high"]'],
  ["amount > 100 && urgent", "amount = 250 > 100 and urgent = true"],
  ["urgent && amount < 100", "amount = 250, not < 100"],
  ["unset > 1 || amount < 1 || urgent", "urgent = true"],
  ["has(unset) || !urgent", "unset is unset and urgent = true"],
  ["risk.startsWith('h')", 'risk.startsWith("h") is false (risk = "low")'],
  ["tags.all(t, t != '')", 'tags.all(t, t != "") is true'],
  ["true", "true"],
])("%s is explained as %s", (source, reason) => expect(compileCondition(source, OPEN).explain(variables)).toBe(reason));

test("an explanation is short and never throws", () => {
  const large = variablesOf({ text: "😀".repeat(100_000), list: range(100_000) });
  const reason = compileCondition("text != '' && list != []", OPEN).explain(large);
  expect(reason).toMatch(/^text = "(😀)+…", not "" and list = \[0, 1, .*…\], not \[\]$/u);
  expect(compileCondition({ all: Array(500).fill("text != ''") }, OPEN).explain(large).length).toBeLessThanOrEqual(300);
  expect(compileCondition("amount > 1", OPEN).explain(large)).toContain("amount is unset");
  expect(compileCondition("list.all(a, list.all(b, true))", OPEN).explain(large)).toContain("limit");
});
