import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { compileSchema, schemaProblem } from "../../src/expressions/json-schema.ts";

const faultOf = (schema, value, options = {}) => {
  const result = compileSchema(schema, options)(value, "input");
  return result.ok ? undefined : result.message;
};
const refund = {
  type: "object",
  properties: { orderId: { type: "string" }, amount: { type: "number" } },
  required: ["orderId", "amount"],
  additionalProperties: false,
};
const tagged = (kind, field) => ({
  type: "object",
  properties: { kind: { const: kind }, [field]: { type: "string" } },
  required: ["kind", field],
});

describe("checking a value", () => {
  it("returns a valid value as it is", () => {
    const value = { orderId: "A", amount: 1 };
    expect(compileSchema(refund)(value, "input").value).toBe(value);
  });

  it.each([
    [refund, { orderId: "A", amount: "12" }, 'input.amount must be a number, but is the string "12".'],
    [
      refund,
      { orderId: 1, amuont: 2 },
      'input.amount is missing. Add it. input has an unknown key "amuont". Did you mean "amount"? input.orderId must be a string, but is the number 1.',
    ],
    [refund, { orderId: "A", amount: 1, z: 1 }, 'input has an unknown key "z". Known keys: orderId, amount.'],
    [
      { enum: ["low", "high"] },
      "hihg",
      'input must be "low" or "high", but is the string "hihg". Did you mean "high"?',
    ],
    [{ type: "string", enum: ["a"] }, 1, 'input must be "a", but is the number 1.'],
    [{ type: "integer" }, 1.5, "input must be an integer, but is the number 1.5."],
    [{ exclusiveMinimum: 0 }, 0, "input must be above 0, but is 0."],
    [{ maxLength: 1 }, "😀😀", "input must have at most 1 character, but has 2."],
    [{ format: "email" }, "x", 'input must be a valid email, but is the string "x".'],
    [
      { uniqueItems: true },
      [{ a: 1, b: 2 }, 1, { b: 2, a: 1 }],
      "input must not repeat an item, but input[2] is a repeat.",
    ],
    [
      { additionalProperties: { items: { type: "null" } } },
      { "a/b": [true] },
      'input["a/b"][0] must be null, but is true.',
    ],
    [{ anyOf: [{ type: "string" }, { type: "null" }] }, 1, "input must be a string or null, but is the number 1."],
    [{ anyOf: [refund, { type: "null" }] }, { orderId: "A" }, "input.amount is missing. Add it."],
    [
      { oneOf: [tagged("card", "pan"), tagged("bank", "iban")] },
      { kind: "bank", pan: "1" },
      "input.iban is missing. Add it.",
    ],
    [{ oneOf: [{ type: "number" }, { minimum: 0 }] }, 1, "input must fit one of its schema's forms, but fits several."],
    [{ propertyNames: { maxLength: 1 } }, { ab: 1 }, 'input has the key "ab", which is not an allowed name.'],
  ])("names the place and the cause: %#", (schema, value, message) => {
    expect(faultOf(schema, value)).toBe(message);
  });

  it("keeps the message short, however much is wrong", () => {
    const schema = { items: { $ref: "#/$defs/n" }, $defs: { n: { type: "number" } } };
    expect(faultOf(schema, Array(30).fill("x".repeat(1000)))).toMatch(/^.{0,1300} has 20 more faults\.$/);
    expect(faultOf(schema, Array(500_000).fill(null))).toBe("input[0] must be a number, but is null.");
  });

  it("fills defaults into a copy, and only when asked", () => {
    const schema = { properties: { a: { properties: { tags: { default: [] } } } } };
    const value = Object.freeze({ a: Object.freeze({}) });
    const check = compileSchema(schema, { defaults: true });
    check(value, "input").value.a.tags.push("stale");
    expect(check(value, "input")).toStrictEqual({ ok: true, value: { a: { tags: [] } } });
    expect(compileSchema(schema)(value, "input").value).toEqual({ a: {} });
  });

  it("treats the names of Object's own members as ordinary keys", () => {
    expect(faultOf({ required: ["constructor"] }, {})).toContain("input.constructor is missing");
    const schema = JSON.parse(
      '{"properties":{"__proto__":{"type":"number","default":1},"toString":{"type":"number","default":2}},"additionalProperties":false}',
    );
    expect(faultOf(schema, {})).toBeUndefined();
    expect(faultOf(schema, JSON.parse('{"__proto__":"x"}'))).toContain("input.__proto__ must be a number");
    expect(JSON.stringify(compileSchema(schema, { defaults: true })({}, "input").value)).toBe(
      '{"__proto__":1,"toString":2}',
    );
    expect(faultOf({ enum: [{ valueOf: 1 }] }, { valueOf: 1 })).toBeUndefined();
    expect(faultOf({ const: { a: 1 } }, { valueOf: 1 })).toContain("must be");
  });

  it("judges multipleOf in decimal", () => {
    for (const amount of [19.99, 0.07, 1234567890.12, -0.29, 0, 1e21]) {
      expect(faultOf({ multipleOf: 0.01 }, amount)).toBeUndefined();
    }
    for (const amount of [19.999, 19.990000001, 1e-12]) {
      expect(faultOf({ multipleOf: 0.01 }, amount)).toContain("must be a multiple of 0.01");
    }
  });

  it("reads both drafts", () => {
    const first = [{ type: "string" }];
    const draft07 = { $schema: "http://json-schema.org/draft-07/schema#", items: first };
    for (const schema of [{ prefixItems: first }, { items: first }, draft07]) {
      expect(schemaProblem(schema)).toBeUndefined();
      expect(faultOf(schema, ["a", 1])).toBeUndefined();
      expect(faultOf(schema, [1])).toContain("input[0] must be a string");
    }
  });

  it("keeps schemas with one $id apart, and patterns too", () => {
    expect(faultOf({ $id: "urn:test:a", type: "string" }, "a")).toBeUndefined();
    expect(faultOf({ $id: "urn:test:a", type: "number" }, 1)).toBeUndefined();
    expect(faultOf({ prefixItems: [{ pattern: "^a$" }, { pattern: "^\\u0062$" }] }, ["a", "b"])).toBeUndefined();
  });

  it("lets go of a schema once its check is dropped", async () => {
    setFlagsFromString("--expose-gc");
    const collect = runInNewContext("gc");
    const use = () => {
      const schema = { enum: ["a"], pattern: "a" };
      schemaProblem(schema);
      faultOf(schema, "b");
      return new WeakRef(schema);
    };
    const reference = use();
    await new Promise(setImmediate);
    collect();
    expect(reference.deref()).toBeUndefined();
  });

  it("does not take an asynchronous schema for a pass", () => {
    expect(faultOf({ $async: true, type: "number" }, "a", { trusted: true })).toContain("must be a number");
  });
});

describe("work that would stall the process", () => {
  it("matches patterns and formats without backtracking", () => {
    expect(faultOf({ pattern: "^(a+)+$" }, `${"a".repeat(10_000)}!`)).toContain("must match the pattern");
    expect(faultOf({ format: "url" }, `http://${"a:".repeat(200_000)} `)).toContain("must be a valid url");
  });

  it("finds repeats in a big array", () => {
    const items = Array.from({ length: 100_000 }, (_, id) => ({ id }));
    expect(faultOf({ uniqueItems: true }, items)).toBeUndefined();
    expect(faultOf({ uniqueItems: true }, [...items, { id: 5 }])).toContain("input[100000] is a repeat");
  });

  it("gives up on references that multiply", () => {
    const $defs = { d50: { type: "number" } };
    for (let i = 0; i < 50; i++) $defs[`d${i}`] = { allOf: Array(2).fill({ $ref: `#/$defs/d${i + 1}` }) };
    expect(faultOf({ $ref: "#/$defs/d0", $defs }, 1)).toContain("too much work");
    expect(faultOf({ $ref: "#" }, 1)).toContain("too much work");
  });
});

describe("an operator's schema", () => {
  const schema = { ...z.toJSONSchema(z.object({ to: z.email(), code: z.string().regex(/^(?!0)\d+$/) })), id: "mail" };

  it("may use look-arounds and keywords of its own", () => {
    expect(schemaProblem(schema, { trusted: true })).toBeUndefined();
    expect(faultOf(schema, { to: "a@example.com", code: "10" }, { trusted: true })).toBeUndefined();
    expect(faultOf(schema, { to: "a@example.com", code: "01" }, { trusted: true })).toContain("input.code must match");
  });

  it("refuses values, and does not throw, when it is not marked as trusted", () => {
    expect(faultOf(schema, { to: "a@example.com", code: "10" })).toContain("its schema is unusable");
  });
});

describe("schemaProblem", () => {
  it("accepts no schema so wide that it cannot run", () => {
    const fields = Array.from({ length: 999 }, (_, i) => [`f${i}`, { type: "string", minLength: 1 }]);
    const schema = { properties: Object.fromEntries(fields) };
    expect(schemaProblem(schema)).toBeUndefined();
    expect(faultOf(schema, { f998: 1 })).toContain("input.f998 must be a string");
  });

  it.each([
    {},
    refund,
    { properties: { children: { items: { $ref: "#" } } } },
    { $id: "https://example.com/a", items: { $ref: "https://example.com/a#/$defs/b" }, $defs: { b: true } },
    { items: { $ref: "#b" }, $defs: { b: { $anchor: "b" } } },
    { items: { $ref: "#/definitions/a~1b" }, definitions: { "a/b": {} } },
    { properties: { typo: { const: { $ref: "elsewhere", tpye: 1 } } }, "x-widget": "card", title: "T", examples: [1] },
  ])("accepts %j", (schema) => {
    expect(schemaProblem(schema)).toBeUndefined();
  });

  it.each([
    [{ type: "strng" }, /^schema\.type must be .*"string".*but is the string "strng"/],
    [{ properties: { a: { required: true } } }, /^schema\.properties\.a\.required must be an array, but is true/],
    [{ items: { minLenght: 1 } }, /^schema\.items has an unknown keyword "minLenght"\. Did you mean "minLength"/],
    [{ amount: { type: "number" } }, /under "properties"/],
    [{ format: "emial" }, /Did you mean "email"/],
    [{ $ref: "https://example.com/s.json" }, /never fetched/],
    [{ $ref: "#/$defs/adress", $defs: { address: {} } }, /Did you mean "#\/\$defs\/address"/],
    [{ pattern: "^(?!a)" }, /not valid RE2/],
    [{ patternProperties: { "(a)\\1": {} } }, /not valid RE2/],
    [{ $ref: "#" }, /endless/],
    [{ $defs: { a: { anyOf: [{ $ref: "#/$defs/b" }] }, b: { not: { $ref: "#/$defs/a" } } } }, /endless/],
    [{ $schema: "http://json-schema.org/draft-04/schema#" }, /only drafts 2020-12 and 07/],
    [{ enum: [] }, /empty enum/],
    [{ nullable: true }, /cannot be compiled/],
    [{ anyOf: Array.from({ length: 1000 }, () => ({})) }, /more than 1000 subschemas/],
  ])("explains a fault: %#", (schema, message) => {
    expect(schemaProblem(schema)).toMatch(message);
  });
});
