import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { PAGES, ROOT, readPage } from "./pages.ts";

/** The targets of a page's inline links and link definitions, other than URLs. */
function relativeLinks(page) {
  const prose = readPage(page).prose.replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm)]
    .map(([, inline, defined]) => inline ?? defined)
    .filter((target) => !/^[a-z]+:/i.test(target));
}

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page) {
  const counts = new Map();
  return [...readPage(page).prose.matchAll(/^#{1,6} +(.+)$/gm)].map(([, heading]) => {
    const slug = heading
      .replace(/\]\([^)]*\)/g, "")
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    const earlier = counts.get(slug) ?? 0;
    counts.set(slug, earlier + 1);
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

function resolves(page, link) {
  const [path, anchor] = link.split("#").map(decodeURIComponent);
  const file = path === "" ? page : join(dirname(page), path);
  if (!existsSync(join(ROOT, file))) return false;
  return anchor === undefined || !file.endsWith(".md") || anchorsOf(file).includes(anchor);
}

describe("the manual's links", () => {
  it.each(PAGES)("in %s lead to files and headings that exist", (page) => {
    expect(relativeLinks(page).filter((link) => !resolves(page, link))).toEqual([]);
  });

  it("lead from the README to every page", () => {
    const linked = relativeLinks("README.md").map((link) => join(link.split("#")[0]));
    expect(PAGES.filter((page) => page !== "README.md" && !linked.includes(page))).toEqual([]);
  });
});
