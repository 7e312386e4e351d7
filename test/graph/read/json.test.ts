import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CountersignError } from "../../../schemas/errors.ts";
import { parseJson } from "../../../src/graph/read/json.ts";

const parse = (text, options = {}) => parseJson(text, { name: "f", maxDepth: 64, ...options });
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);

describe("parseJson", () => {
  it("reads what JSON.stringify wrote, on either path", () => {
    const property = fc.property(fc.json({ maxDepth: 6, stringUnit: "binary" }), (text) => {
      expect(parse(text)).toEqual(JSON.parse(text));
      expect(parse(`// it's "noted": [\n${text}`, { lenient: true })).toEqual(JSON.parse(text));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("refuses all that JSON.parse refuses", () => {
    const pieces = fc.constantFrom(...'{}[],:"\\-+.e01 \n\t\u00a0\ufeff\u2028\v/', '"a"', "true", "null");
    const property = fc.property(fc.string({ unit: pieces, maxLength: 6 }), (text) => {
      try {
        JSON.parse(text);
      } catch {
        expect(() => parse(text)).toThrow(CountersignError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });

  it.each([
    ['{\r\n  "a": 1\r\n  "b": 2\r\n}', "f, line 3, column 3: a comma is missing"],
    ['{"a": 1,}', "column 9: JSON allows no comma"],
    ["{'a': 1}", "column 2: \"'a'\" is not JSON"],
    ["[1] // why", "column 5: JSON has no comments"],
    ['{"a": [1}', "column 9"],
    ['["C:\\dir"]', "unknown escape"],
    ["[007]", "cannot start with 0"],
    [" ", "empty"],
    ['{"a": {"a": "x:\\\\"},\n "\\u0061": 2}', 'line 2, column 2: the key "a" appears twice'],
  ])("places the fault in %j", (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  it.each([
    ...["12345678901234567890", "-9007199254740993", "9007199254740993.0", "18446744073709551616"],
    ...["1e999", "1e-999", "1.000000000000000001"],
  ])("refuses to round %s", (literal) => {
    expect(() => parse(`{"id": ${literal}}`)).toThrow(/column 8: .*Send it as a string/);
    expect(parse(`"${literal}"`)).toBe(literal);
  });

  it.each([
    ...["9007199254740992", "100000000000000000000", "0.30000000000000004", "0.10000000000000001", "1e21", "0e999"],
    ...["1.2345678901234567", "0.10000000000000000555", "19.990000000000000000000", "1.0000000000000001e+300"],
  ])("accepts %s", (literal) => {
    expect(parse(literal)).toBe(Number(literal));
  });

  it("stops at the depth limit, however deep the text", () => {
    expect(JSON.stringify(parse(nested(64)))).toBe(nested(64));
    for (const text of [nested(65), nested(1_000_000), `/* ]]] " */${nested(100_000)}`]) {
      expect(() => parse(text, { lenient: true })).toThrow(/deeper than 64 levels \(limit maxJsonDepth\)/);
    }
  });

  it.each([
    ["{", undefined, "invalid_file"],
    ["{", "malformed_request", "malformed_request"],
    [nested(3), undefined, "too_large"],
    [nested(3), "malformed_request", "invalid_request"],
  ])("refuses %s, given the code %s, as %s", (text, code, expected) => {
    expect(() => parse(text, { code, maxDepth: 2 })).toThrow(expect.objectContaining({ code: expected }));
  });

  it("keeps __proto__ as an own key", () => {
    for (const text of ['{"__proto__": {"a": 1}}', '{"__proto__": {"a": 1,}, /* lenient */}']) {
      const value = parse(text, { lenient: true });
      expect(Object.entries(value)).toEqual([["__proto__", { a: 1 }]]);
      expect(value.a).toBeUndefined();
    }
  });
});
