import { type BigIntStats, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { CountersignError } from "../../../../schemas/errors.ts";
import { decodeText } from "../../../graph/read/text.ts";
import { chunksOf } from "../chunks.ts";
import { badSource, MAX_SOURCE_BYTES, type OpenSource, type Passage } from "./passage.ts";

interface File {
  /** Within the folder, with forward slashes. */
  name: string;
  path: string;
  stats: BigIntStats;
}

const MARKDOWN = /\.(md|markdown|mdx)$/i;
const PLAIN_TEXT = /\.(txt|text)$/i;
const MAX_ENTRIES = 50_000;
const MAX_FILE_BYTES = 8 * 1024 * 1024;

/** The text and Markdown files in a folder and below it, other than hidden ones. */
export function openFolder(folder: string, chunkSize: number): OpenSource {
  const { files, skipped } = listFiles(folder);
  if (files.reduce((sum, { stats }) => sum + Number(stats.size), 0) > MAX_SOURCE_BYTES) {
    throw badSource(`The folder holds more than ${MAX_SOURCE_BYTES} bytes of text. Split it into collections.`);
  }
  return {
    files: files.map(({ name, stats }) => [name, stats]),
    read() {
      const passages = files.flatMap((file) => {
        try {
          return passagesOf(file, chunkSize);
        } catch (error) {
          skipped.push(error instanceof CountersignError ? error.message : unreadable(file.name, error));
          return [];
        }
      });
      return { passages, skipped };
    },
  };
}

function passagesOf({ name, path }: File, size: number): Passage[] {
  const chunks = chunksOf(decodeText(readFileSync(path), name), { size, markdown: MARKDOWN.test(name) });
  return chunks.map(({ text, line, headings }) => {
    return { text, source: name, ...(headings.length > 0 && { title: headings.join(" > ") }), line };
  });
}

function listFiles(folder: string): { files: File[]; skipped: string[] } {
  const files: File[] = [];
  const skipped: string[] = [];
  let root: string;
  try {
    root = realpathSync(folder);
    readdirSync(root);
  } catch (error) {
    throw badSource(unreadable("The collection's folder", error));
  }
  const folders = [""];
  let entries = 0;

  const visit = (name: string, isLink: boolean): void => {
    const isDocument = MARKDOWN.test(name) || PLAIN_TEXT.test(name);
    const path = isLink ? realpathSync(join(root, name)) : join(root, name);
    const stats = statSync(path, { bigint: true });
    const within = relative(root, path);
    if (isAbsolute(within) || within.split(sep).some((part) => part.startsWith("."))) {
      if (isDocument || stats.isDirectory()) skipped.push(`${name} is a link that leaves the folder's visible files.`);
    } else if (stats.isDirectory()) {
      // What a link within the folder leads to is visited under its own name, so there are no cycles.
      if (!isLink) folders.push(`${name}/`);
    } else if (isDocument && stats.isFile()) {
      if (stats.size <= MAX_FILE_BYTES) files.push({ name, path, stats });
      else skipped.push(`${name} is over ${MAX_FILE_BYTES} bytes. Split it.`);
    }
  };
  const attempt = (name: string, action: () => void): void => {
    try {
      action();
    } catch (error) {
      skipped.push(unreadable(name, error));
    }
  };

  for (const prefix of folders) {
    attempt(prefix, () => {
      for (const entry of readdirSync(join(root, prefix), { withFileTypes: true })) {
        if (entry.name.startsWith(".") || ++entries > MAX_ENTRIES) continue;
        attempt(prefix + entry.name, () => visit(prefix + entry.name, entry.isSymbolicLink()));
      }
    });
    if (entries > MAX_ENTRIES) throw badSource(`The folder has more than ${MAX_ENTRIES} entries. Name a smaller one.`);
  }
  return { files: files.sort((a, b) => (a.name < b.name ? -1 : 1)), skipped };
}

/** Without the system's message, which holds the whole path. */
function unreadable(name: string, error: unknown): string {
  return `${name} cannot be read (${(error as NodeJS.ErrnoException).code ?? "unknown cause"}).`;
}
