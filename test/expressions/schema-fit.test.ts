import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compileSchema } from "../../src/expressions/json-schema.ts";
import { misfit } from "../../src/expressions/schema-fit.ts";

const [string, number, integer, nothing] = ["string", "number", "integer", "null"].map((type) => ({ type }));
const open = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });
const closed = (properties, required?) => ({ ...open(properties, required), additionalProperties: false });
const list = (items) => ({ type: "array", items });
const tree = (value) => open({ value, left: { $ref: "#" }, right: { $ref: "#" } }, []);

describe("misfit", () => {
  it.each([
    [{}, closed({ a: string })],
    [string, {}],
    [integer, number],
    [{ type: "number", const: 3 }, integer],
    [number, { enum: [1, 2] }],
    [{ type: ["string", "null"] }, string],
    [{ anyOf: [number, string] }, string],
    [string, { anyOf: [string, nothing] }],
    [nothing, { type: "string", nullable: true }],
    [{ enum: ["a", "b"] }, { enum: ["b", "c"] }],
    [open({}), closed({ a: string })],
    [closed({}), closed({ a: { default: 1 } })],
    [{ const: {} }, closed({ a: { default: 1 } })],
    [closed({ x1: string }), { ...closed({}), patternProperties: { "^x": string } }],
    [{ const: "a" }, { type: "string", pattern: "^(?!b)" }],
    [{ type: "array" }, list(string)],
    [tree(integer), tree(number)],
  ])("lets %j pass as %j", (given, wanted) => {
    expect(misfit(given, wanted, "args")).toEqual([]);
  });

  it.each([
    [string, number, "args must be a number, but is a string."],
    [number, integer, "args must be an integer, but is a number."],
    [{ const: 1.5 }, integer, "args must be an integer, but is the number 1.5."],
    [{ const: 0 }, { minimum: 1 }, "args must be at least 1, but is 0."],
    [number, { enum: ["a"] }, "args must be a string, but is a number."],
    [
      { enum: ["low", "high"] },
      { enum: ["red"] },
      'args can only be "low" or "high", and none of these fits. args must be "red", but is the string "low".',
    ],
    [{ type: ["string", "null"] }, number, "args must be a number, but is a string or null."],
    [{ anyOf: [string, nothing] }, number, "args must be a number, but is a string."],
    [number, { anyOf: [string, nothing] }, "args must be a string or null, but is a number."],
    [closed({}), { anyOf: [nothing, open({ a: string })] }, "args.a is missing. Add it."],
    [closed({}), open({ constructor: string }), "args.constructor is missing. Add it."],
    [list(open({ n: string })), list(open({ n: number })), "args[].n must be a number, but is a string."],
    [{ type: "array", prefixItems: [number, string] }, list(number), "args[1] must be a number, but is a string."],
    [open({ a: string }), { additionalProperties: number }, "args.a must be a number, but is a string."],
    [tree(string), tree(number), "args.value must be a number, but is a string."],
    [
      open({ a: { const: 0 } }),
      { ...open({ a: { $ref: "#/$defs/a" } }), $defs: { a: { minimum: 1 } } },
      "args.a must be at least 1, but is 0.",
    ],
    [
      { const: { to: "a", n: 0 } },
      open({ to: { pattern: "^(?!b)" }, n: { minimum: 1 } }),
      "args.n must be at least 1, but is 0.",
    ],
  ])("refuses %j as %j", (given, wanted, sentence) => {
    expect(misfit(given, wanted, "args")).toEqual([sentence]);
  });

  it("reports each fault of an object", () => {
    expect(misfit(closed({ amuont: number, id: number }), closed({ amount: number, id: string }), "args")).toEqual([
      'args has an unknown key "amuont". Did you mean "amount"?',
      "args.id must be a string, but is a number.",
      "args.amount is missing. Add it.",
    ]);
  });

  it("never refuses the type of a value that passes the check", () => {
    const keys = fc.constantFrom("a", "b");
    const { value, schema } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom(null, 1, 1.5, "a", "b"),
        fc.array(tie("value"), { maxLength: 2 }),
        fc.dictionary(keys, tie("value")),
      ),
      schema: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom({}, string, number, integer, nothing, { enum: ["a", 1] }, { type: ["object", "null"] }),
        tie("schema").map(list),
        fc.dictionary(keys, tie("schema")).map((properties) => open(properties, [])),
        fc.dictionary(keys, tie("schema")).map((properties) => closed(properties)),
        fc.record({ anyOf: fc.tuple(tie("schema"), tie("schema")) }),
      ),
    }));
    const typeOf = (item) => {
      if (item === null) return nothing;
      if (Array.isArray(item)) return { type: "array", prefixItems: item.map(typeOf), items: false };
      if (typeof item !== "object") return { type: Number.isInteger(item) ? "integer" : typeof item };
      return closed(Object.fromEntries(Object.entries(item).map(([key, child]) => [key, typeOf(child)])));
    };
    const holds = (items, wanted) => {
      const check = compileSchema(wanted);
      return items.every((item) => !check(item, "v").ok || misfit(typeOf(item), wanted, "v").length === 0);
    };
    fc.assert(fc.property(fc.array(value, { minLength: 10 }), schema, holds), { seed: 1, numRuns: 200 });
  });
});
