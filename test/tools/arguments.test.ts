import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod/v3";
import { toolOf } from "./support.ts";

const inputs = {
  Zod: z.object({ amount: z.number(), currency: z.string().default("EUR"), note: z.string().nullable().optional() }),
  "JSON Schema": {
    type: "object",
    properties: {
      amount: { type: "number" },
      currency: { $ref: "#/$defs/text", default: "EUR" },
      note: { anyOf: [{ type: "string" }, { type: "null" }] },
    },
    required: ["amount"],
    $defs: { text: { type: "string" } },
  },
};

describe.each(Object.entries(inputs))("with %s", (_name, input) => {
  const tool = toolOf({ input });

  test("defaults are applied to a copy", () => {
    expect(tool.finalArgs(Object.freeze({ amount: 5 }))).toEqual({ ok: true, args: { amount: 5, currency: "EUR" } });
    expect(tool.reshapesArgs).toBe(false);
  });

  test("null counts as absent only where the schema does not admit it", () => {
    expect(tool.finalArgs({ amount: 5, currency: null, note: null }).args).toEqual({
      amount: 5,
      currency: "EUR",
      note: null,
    });
    expect(tool.finalArgs({ amount: null })).toEqual({ ok: false, message: expect.stringMatching(/amount.*missing/) });
  });

  test("a wrong type is named, and never coerced", () => {
    expect(tool.finalArgs({ amount: "5" })).toEqual({ ok: false, message: expect.stringContaining("args.amount") });
  });
});

test("a tool with no input takes any object, whatever its keys", () => {
  const text = '{"__proto__":{"a":1},"constructor":null}';
  expect(JSON.stringify(toolOf({}).finalArgs(JSON.parse(text)).args)).toBe(text);
});

test("an unset field is not coerced to zero", () => {
  expect(toolOf({ input: z.object({ amount: z.coerce.number() }) }).finalArgs({ amount: null }).ok).toBe(false);
});

const item = z.object({ a: z.number() });
test.each([
  ["an object", item, { a: 1, b: 2 }, "args.b"],
  ["a list", z.object({ list: z.array(item).optional() }), { list: [{ a: 1, b: 2 }] }, "args.list.0.b"],
  ["a record", z.record(z.string(), item), { k: { a: 1, b: 2 } }, "args.k.b"],
  ["a union", z.union([z.object({ c: z.string() }), item]), { a: 1, b: 2 }, "args.b"],
  ["an intersection", item.and(z.object({ c: z.number() })), { a: 1, b: 2, c: 3 }, "args.b"],
  ["a transform", item.transform(({ a }) => ({ b: a })), { a: 1, b: 2 }, "args.b"],
  ["a loose object", z.looseObject({}), JSON.parse('{"__proto__":1}'), "args.__proto__"],
  ["zod/mini", mini.object({ a: mini.number() }), { a: 1, constructor: 2 }, "args.constructor"],
])("a key that Zod would strip from %s is refused", (_name, input, args, place) => {
  expect(toolOf({ input }).finalArgs(args)).toEqual({
    ok: false,
    message: `${place} is not in the tool's schema. Remove it.`,
  });
});

test.each([
  [z.looseObject({ a: z.number() }), { a: 1, b: 2 }, { a: 1, b: 2 }],
  [item.and(z.object({ c: z.number() })), { a: 1, c: 3 }, { a: 1, c: 3 }],
  [item.transform(({ a }) => ({ cents: a * 100 })), { a: 1 }, { cents: 100 }],
  [z.object({ any: z.unknown() }), { any: { b: 2 } }, { any: { b: 2 } }],
])("keys that the schema keeps or uses are accepted (%#)", (input, args, final) => {
  expect(toolOf({ input }).finalArgs(args)).toEqual({ ok: true, args: final });
});

test("validation sees the properties of a Zod schema, and that it takes no others", () => {
  expect(toolOf({ input: item.meta({ id: "Item" }) }).input).toMatchObject({
    properties: { a: { type: "number" } },
    additionalProperties: false,
  });
});

test.each([
  ["transform", z.number().transform((n) => n * 100)],
  ["pipe", z.string().pipe(z.string())],
  ["preprocess", z.preprocess((value) => value, z.number())],
  ["coerce", z.coerce.number()],
  ["catch", z.number().catch(0)],
  ["trim", z.string().trim()],
  ["url", z.url()],
  ["a nested one", z.array(z.lazy(() => z.union([z.null(), z.string().toLowerCase()]))).optional()],
])("%s marks a tool as reshaping its arguments", (_name, value) => {
  expect(toolOf({ input: z.object({ value }) }).reshapesArgs).toBe(true);
});

test("a recursive schema is walked once", () => {
  const tree = z.object({ name: z.string().min(1), children: z.lazy(() => z.array(tree)) });
  const tool = toolOf({ input: tree });
  expect(tool.reshapesArgs).toBe(false);
  expect(tool.finalArgs({ name: "a", children: [{ name: "b", children: [], x: 1 }] }).message).toContain(
    "children.0.x",
  );
});

test.each([
  [z.coerce.date(), /args.value is a Date/],
  [z.string().refine(async () => true), /schema threw/],
  [z.string().transform(() => JSON.parse("{")), /schema threw/],
])("arguments that cannot become plain JSON are refused (%#)", (value, message) => {
  expect(toolOf({ input: z.object({ value }) }).finalArgs({ value: "2030-01-01" }).message).toMatch(message);
});

test.each([
  [z.object({ id: z.string().default(randomUUID) }), /default changes on every use/],
  [z3.object({}), /Zod 3/],
  [{ amount: z.number() }, /Wrap it in z.object/],
  [z.string(), /must describe an object/],
  [{ type: "object", required: "amount" }, /config.tools.t.input: .*required/],
])("an input that cannot work is a config error (%#)", (input, message) => {
  expect(() => toolOf({ input })).toThrow(message);
});
