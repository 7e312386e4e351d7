import { describe, expect, it } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { parseDocument } from "../../src/graph/read/document.ts";
import { validateGraph } from "../../src/index.ts";
import { refundTool } from "../support/graphs.ts";
import { PAGES, readPage } from "./pages.ts";

/** What the manual's graphs may use. Nothing here is called. */
const CONFIG = {
  tools: { refund: refundTool().tool, classify: { writes: ["tier"], run() {} }, work: { run() {} } },
  models: { default: { provider: "openai_compatible", baseUrl: "http://127.0.0.1:1/v1", model: "any" } },
};

/** Judged by its text, so that a graph which does not parse fails instead of being passed over. */
function isWholeGraph({ language, code }) {
  if (language === "yaml" || language === "yml") return /^id:/m.test(code) && /^nodes:/m.test(code);
  return (language === "json" || language === "jsonc") && /^\s*\{[^[]*"id":/.test(code) && /"nodes":/.test(code);
}

function parse({ code, language }) {
  return parseDocument(Buffer.from(code), { name: `graph.${language}`, maxDepth: DEFAULT_LIMITS.maxJsonDepth });
}

const BLOCKS = PAGES.flatMap((page) => readPage(page).blocks).filter(isWholeGraph);

describe("the manual's graphs", () => {
  it("are found", () => {
    expect(BLOCKS.length).toBeGreaterThan(0);
  });

  // A block that shows a fault names the diagnostics after its language, as in ```yaml approval_required
  it.each(BLOCKS.map((block) => [block.place, block]))("validate as they say: %s", async (_place, block) => {
    const children = await Promise.all(BLOCKS.filter(({ notes }) => notes.length === 0).map(parse));
    const { diagnostics } = validateGraph(await parse(block), { ...CONFIG, children });
    expect(diagnostics).toMatchObject(block.notes.map((code) => ({ code })));
  });
});
