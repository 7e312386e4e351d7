import { realpathSync, statSync } from "node:fs";
import { query } from "../../sql/child/reads.ts";
import { chunksOf } from "../chunks.ts";
import { badSource, type Contents, MAX_SOURCE_BYTES, type OpenSource, type Passage } from "./passage.ts";

export interface QuerySource {
  path: string;
  sql: string;
  /** The collection's name. */
  label: string;
}

const MAX_ROWS = 200_000;

/** The rows of a query, each with an `id`, a `text` and optionally a `title`. */
export function openQuery(source: QuerySource, chunkSize: number): OpenSource {
  const files: OpenSource["files"] = [];
  for (const suffix of ["", "-wal"]) {
    try {
      const stats = statSync(realpathSync(source.path) + suffix, { bigint: true });
      // Merely reading a database makes an empty log.
      if (stats.size > 0) files.push([suffix, stats]);
    } catch {
      // There is often no log. A missing database is reported when it is read.
    }
  }
  return { files, read: () => read(source, chunkSize) };
}

function read({ path, sql, label }: QuerySource, size: number): Contents {
  const caps = { maxRows: MAX_ROWS, maxBytes: MAX_SOURCE_BYTES };
  const { columns, rows, truncated } = query({ source: { path }, sql, caps });
  const missing = ["id", "text"].find((column) => !columns.includes(column));
  if (missing) throw badSource(`The collection's query gives no column "${missing}". Add AS ${missing} to one.`);
  if (truncated) {
    throw badSource(`The collection's query gives over ${MAX_ROWS} rows or ${MAX_SOURCE_BYTES} bytes. Narrow it.`);
  }
  const skipped: string[] = [];
  const passages = rows.flatMap(({ text = null, title = null, ...data }): Passage[] => {
    const source = `${label}/${typeof data.id === "string" ? data.id : JSON.stringify(data.id)}`;
    if (text === null) return [];
    if (typeof text === "object") {
      skipped.push(`The text of ${source} is a blob, or is not valid Unicode.`);
      return [];
    }
    const rest = { source, ...(typeof title !== "object" && { title: String(title) }), data };
    return chunksOf(String(text), { size, markdown: false }).map((chunk) => ({ text: chunk.text, ...rest }));
  });
  return { passages, skipped };
}
