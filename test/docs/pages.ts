import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name))
    .sort(),
];

const FENCED = /^( *)(`{3,})(.*)\n([\s\S]*?)^\1\2 *$/gm;

/** A Markdown file's code blocks, and the text around them. */
export function readPage(path) {
  const text = readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");
  const blocks = [...text.matchAll(FENCED)].map((match) => {
    const [language, ...notes] = match[3].trim().split(/\s+/);
    const line = text.slice(0, match.index).split("\n").length;
    return { place: `${path}:${line}`, language, notes, code: match[4] };
  });
  return { blocks, prose: text.replace(FENCED, "") };
}
