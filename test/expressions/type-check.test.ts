import { expect, test } from "vitest";
import { compileCondition } from "../../src/expressions/condition.ts";
import { compileExpression } from "../../src/expressions/template.ts";
import { ExpressionError } from "../../src/expressions/types.ts";
import { scopeOf } from "./fixtures.ts";

const line = { type: "object", properties: { price: { type: "number" } }, additionalProperties: false };
const types = {
  amount: { type: "number", minimum: 0 },
  count: { type: "integer" },
  name: { type: "string" },
  note: { type: ["string", "null"] },
  urgent: { type: "boolean" },
  risk: { type: "string", enum: ["low", "high"] },
  tier: { enum: [1, 2] },
  tags: { type: "array", items: { enum: ["vip", "new"] } },
  lines: { type: "array", items: line },
  order: { type: "object", properties: { total: { type: "number" }, id: { type: "string" } } },
  rates: { type: "object", additionalProperties: { type: "number" } },
  headers: { type: "object", patternProperties: { "^x": { type: "string" } }, additionalProperties: false },
  pair: { type: "array", prefixItems: [{ type: "string" }], items: { type: "number" } },
  other: { $ref: "#/$defs/other" },
};
const scope = scopeOf(types);

test.each([
  "amount == 100 && amount * 2 > count",
  "amount == null",
  "risk != null",
  "risk in ['low', null]",
  "note > 'a'",
  "tier == 2.0",
  "order.coupon == 1",
  "order.ip == 1",
  "dyn(order).totl == 1",
  "headers.xid == 'a'",
  "pair[0] == 'a'",
  "other.a[0].b",
  "lines.all(amount, amount.price > 0)",
  "rates.all(k, k.startsWith('E') && rates[k] > 0)",
  "'vip' in tags",
  "risk.contains('o')",
  "null",
])("%s is accepted", (source) => expect(compileCondition(source, scope).problems).toEqual([]));

test.each([
  ["amout > 1", "unknown_field", 'There is no field "amout". Did you mean "amount"?'],
  ["risk == high", "unknown_field", "put it in quotes"],
  ["order.totl > 1", "unknown_field", 'order has no property "totl". Did you mean "total"?'],
  ["lines.exists(l, has(l.discount))", "unknown_field", 'It has ["price"]'],
  ["lines[0].constructor == 1", "unknown_field", "no property"],
  ["lines.all(l, true) && l.price > 0", "unknown_field", 'no field "l"'],
  ["amount > '100'", "type_mismatch", 'amount is a number and "100" is a string'],
  ["name == 1", "type_mismatch", "cannot be compared"],
  ["note == 1", "type_mismatch", "note is a string and"],
  ["rates.EUR == 'a'", "type_mismatch", "cannot be compared"],
  ["amount in [1, '2']", "type_mismatch", "cannot be compared"],
  ["amount > null", "type_mismatch", "needs a number or a string"],
  ["risk == 'hihg'", "type_mismatch", 'it is one of ["low", "high"]. Did you mean "high"?'],
  ["'medium' != risk", "type_mismatch", 'risk is never "medium"'],
  ["risk in ['low', 'medium']", "type_mismatch", 'never "medium"'],
  ["tier == 3", "type_mismatch", "never 3"],
  ["'old' in tags", "type_mismatch", 'never "old"'],
  ["tags.contains('old')", "type_mismatch", 'never "old"'],
  ["name.contains(1)", "type_mismatch", "needs a string"],
  ["amount", "type_mismatch", "a condition needs a boolean"],
  ["urgent && name", "type_mismatch", "name is a string"],
  ["name + 1 == 'a'", "type_mismatch", "string()"],
  ["name.length > 1", "type_mismatch", "use size()"],
  ["size(amount) > 1", "type_mismatch", "size() needs a string or a list or an object"],
  ["amount.all(x, true)", "type_mismatch", "all() needs"],
  ["name.startswith('a')", "invalid_expression", 'Did you mean "startsWith"?'],
  ["now() > 1", "invalid_expression", 'no function "now"'],
  ["name.startsWith()", "invalid_expression", "takes 2 arguments"],
  ["lines.all(l)", "invalid_expression", "takes a name and an expression"],
  ["has(1)", "invalid_expression", "takes one field"],
  ["duration('soon') > 1", "invalid_expression", "not a duration"],
  ["name == b'a'", "invalid_expression", "Bytes"],
  ["amount = 1", "invalid_expression", 'Unexpected "=" at character 8. Did you mean ==?'],
  ["urgent and urgent", "invalid_expression", "Did you mean &&?"],
  ["amount >", "invalid_expression", "ends too early"],
  ["amount > {{ count }}", "invalid_expression", "without {{ and }}"],
])("%s is refused", (source, code, message) => {
  const { problems } = compileCondition(source, scope);
  expect(problems).toEqual([{ code, message: expect.stringContaining(message) }]);
  expect(problems[0].message).toContain(source);
});

test("every problem is reported once, and what has problems cannot run", () => {
  const condition = compileCondition({ any: ["true", "amout > 1 && amout < 9", "name > 1"] }, scope);
  expect(condition.problems.map((problem) => problem.code)).toEqual(["unknown_field", "type_mismatch"]);
  expect(condition.formula).toEqual({ kind: "opaque" });
  expect(() => condition.test(() => 1)).toThrow(ExpressionError);
  expect(condition.explain(() => 1)).toContain("amout");
});

test.each([
  ["amount", types.amount],
  ["lines[0]", line],
  ["order['total']", { type: "number" }],
  ["order.coupon", {}],
  ["count + 1", { type: "integer" }],
  ["count * amount", { type: "number" }],
  ["count / 1", { type: "number" }],
  ["-size(name)", { type: "integer" }],
  ["round(amount)", { type: "integer" }],
  ["round(amount, 2)", { type: "number" }],
  ["max(count, 1)", { type: "integer" }],
  ["max(count, 1.5)", { type: "number" }],
  ["name + other", { type: "string" }],
  ["other + other", {}],
  ["-2", { type: "integer", const: -2 }],
  ["urgent ? count : 1.5", { type: "number" }],
  ["urgent ? 'low' : 'high'", types.risk],
  ["urgent ? name : other", {}],
  ["lines.map(l, l.price)", { type: "array", items: { type: "number" } }],
  ["lines.filter(l, true)", types.lines],
  ["lines + []", types.lines],
  ["{name: 1}", { type: "object" }],
])("the type of %s", (source, type) => {
  expect(compileExpression(source, scope)).toEqual(expect.objectContaining({ problems: [], type }));
});

test("reads list each path once, up to its first computed key, and no macro's item", () => {
  const source =
    "order.total + order['total'] + rates[name] + lines[0].price + lines.map(amount, amount.price + count).sum()";
  expect(compileExpression(source, scope).reads).toEqual([
    ["order", "total"],
    ["rates"],
    ["name"],
    ["lines"],
    ["count"],
  ]);
  expect(compileExpression("urgent ? {name: has(note)} : tags.map(t, tier > 1, t)", scope).reads.flat()).toEqual([
    "urgent",
    "name",
    "note",
    "tags",
    "tier",
  ]);
});

test("a scope is looked up, never copied", () => {
  const variables = { get: (name) => types[name], has: (name) => name in types };
  expect(compileCondition({ field: "amount", operator: "gt", value: 1 }, { variables, open: false }).problems).toEqual(
    [],
  );
});
