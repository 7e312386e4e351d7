import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { chunksOf } from "../../../src/tools/retrieval/chunks.ts";

const markdown = (text, size = 200) => chunksOf(text, { size, markdown: true });

describe("cutting a text into passages", () => {
  it("follows the headings of Markdown, and not what only looks like one", () => {
    const text =
      "Intro\n\n# Policy #\n\nOne.\n\nTwo.\n### Deep\n```sh\n# comment\n\nls\n```\n\nFees\n----\n#hashtag\n## Empty";
    expect(markdown(text)).toEqual([
      { text: "Intro", line: 1, headings: [] },
      { text: "One.\n\nTwo.", line: 5, headings: ["Policy"] },
      { text: "```sh\n# comment\n\nls\n```", line: 9, headings: ["Policy", "Deep"] },
      { text: "#hashtag", line: 17, headings: ["Policy", "Fees"] },
      { text: "Empty", line: 18, headings: ["Policy", "Empty"] },
    ]);
    expect(chunksOf("# plain", { size: 200, markdown: false })).toEqual([{ text: "# plain", line: 1, headings: [] }]);
  });

  it("takes front matter as text", () => {
    expect(markdown("---\ntitle: Fees\n---\n# A\nB")).toEqual([
      { text: "title: Fees", line: 2, headings: [] },
      { text: "B", line: 5, headings: ["A"] },
    ]);
  });

  it("cuts between paragraphs, else sentences, else words", () => {
    const texts = (text) => markdown(text, 30).map((chunk) => chunk.text);
    expect(texts("A short one.\n\nThis one is\nkept together.")).toEqual([
      "A short one.",
      "This one is\nkept together.",
    ]);
    expect(texts("This is a sentence. So is this one.")).toEqual(["This is a sentence.", "So is this one."]);
    expect(texts("word ".repeat(7))).toEqual(["word word word word word word", "word"]);
  });

  it("loses nothing, keeps within the size and splits no character", () => {
    const piece = fc.constantFrom("word", " ", ". ", "\n", "\r\n\r\n", "😀".repeat(9), "x".repeat(40), "。");
    const property = fc.property(fc.array(piece, { maxLength: 60 }), fc.integer({ min: 5, max: 80 }), (parts, size) => {
      const texts = chunksOf(parts.join(""), { size, markdown: false }).map(({ text }) => text);
      expect(texts.join("").replace(/\s/g, "")).toBe(parts.join("").replace(/\s/g, ""));
      expect(texts.filter((text) => text.length > size || text === "" || !text.isWellFormed())).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
