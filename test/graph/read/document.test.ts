import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { parseDocument } from "../../../src/graph/read/document.ts";

const read = (text, name = "g.yaml") => parseDocument(Buffer.from(text), { name, maxDepth: 64 });

describe("parseDocument", () => {
  it.each([
    ["g.json", '\ufeff// note\r\n{"id": "a",}'],
    ["g.YML", "{ id: a }"],
    ["-", '/* note */ {"id": "a"}'],
    ["-", "# note\r\nid: a\r\n"],
  ])("tells the format of %s by name or content", async (name, text) => {
    expect(await read(text, name)).toEqual({ id: "a" });
  });

  it("does not read a broken JSON file as YAML", async () => {
    await expect(read("id: a", "g.json")).rejects.toThrow("is not JSON");
  });

  it("keeps words, dates and keys as they were written", async () => {
    const text = "on: no\nday: 2024-01-02\n1.10: x\n__proto__: 0x10\ntitle: Pay {{ amount }}\nempty:";
    for (const header of ["", "%YAML 1.1\n---\n"]) {
      expect(JSON.stringify(await read(header + text))).toBe(
        '{"on":"no","day":"2024-01-02","1.10":"x","__proto__":16,"title":"Pay {{ amount }}","empty":null}',
      );
    }
  });

  it("reads back any JSON value written as YAML", async () => {
    const property = fc.asyncProperty(fc.json({ maxDepth: 4 }), async (json) => {
      const value = JSON.parse(json);
      expect(await read(stringify({ value }))).toEqual({ value });
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("reads lines that end in CR alone", async () => {
    expect(await read("# note\ra:\r  - 1\rb: |\r  x\r  y\r")).toEqual({ a: [1], b: "x\ny\n" });
  });

  it("names a non-breaking space that stands for an ordinary one, and keeps one in text", async () => {
    for (const text of ["a:\n\u00a0\u00a0b: 1", "a:\n  -\u00a0b", "a:\n  - b:\u00a01", "a: 1\n\u00a0\nb: 2"]) {
      await expect(read(text)).rejects.toThrow(/line 2.*U\+00A0/);
    }
    await expect(read('{\n\u00a0"a": 1}', "g.json")).rejects.toThrow(/line 2.*U\+00A0/);
    expect(await read("a: Note:\u00a0x\nb: |\n  \u00a0y")).toEqual({ a: "Note:\u00a0x", b: "\u00a0y\n" });
  });

  it("copies aliases and merges mappings", async () => {
    const value = await read("a: &a { x: 1, y: 2 }\nb: *a\nc: { y: 3, <<: *a }\nd: [&a 5, *a]");
    expect(value).toEqual({ a: { x: 1, y: 2 }, b: { x: 1, y: 2 }, c: { x: 1, y: 3 }, d: [5, 5] });
    expect(value.b).not.toBe(value.a);
  });

  it.each([
    ["a: 1\nb: {{ amount }}", /^g.yaml, line 2, column 4: .*in quotes/],
    ["b: {{ amount }} euros", /in quotes/],
    ["b: { c: Pay {{ amount }} }", /in quotes/],
    ["a: 1\na: 2", /line 2, column 1: the key "a" appears twice/],
    ["a: b: c", /line 1, column 4: .*quote text/],
    ["a:\n\tb: 1", /line 2.*not valid YAML/],
    ["id: 12345678901234567890", /column 5: .*as a string/],
    ["zip: 01234", /leading zero/],
    ["a: .inf", /cannot hold/],
    ["a: !!binary aGk=", /tag/],
    ["[a]: 1", /key must be plain text/],
    ["a: *b", /no anchor &b/],
    ["a: &a [*a]", /inside its own anchor/],
    ["a: 1\n---\nb: 2", /line 2.*second document/],
    ["# nothing", /empty/],
  ])("refuses %j", async (text, message) => {
    await expect(read(text)).rejects.toMatchObject({ code: "invalid_file", message: expect.stringMatching(message) });
  });

  it("refuses aliases that multiply", async () => {
    const levels = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]`);
    await expect(read(["a0: &a0 x", ...levels].join("\n"))).rejects.toThrow("aliases make this document too large");
  });

  it("stops at the depth limit, however deep the text", async () => {
    expect(JSON.stringify(await read(`${"- ".repeat(64)}1`))).toBe(`${"[".repeat(64)}1${"]".repeat(64)}`);
    const chain = Array.from({ length: 70 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}]`).join("\n");
    for (const text of [`${"- ".repeat(65)}1`, "- ".repeat(100_000), "[".repeat(100_000), `a0: &a0 x\n${chain}`]) {
      await expect(read(text)).rejects.toThrow("maxJsonDepth");
    }
  });
});
