import { MAX_EXAMPLES } from "../../../schemas/dataset.ts";
import { CountersignError } from "../../../schemas/errors.ts";

export interface Row {
  /** Where it begins, counted from 1. */
  line: number;
  cells: string[];
}

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_TITLE_LINES = 10;

/** `column` counts cells from 1, as a spreadsheet does. */
export function refusalOnLine(name: string, line: number, reason: string, column?: number): CountersignError {
  return new CountersignError("invalid_file", `${name}, line ${line}${column ? `, column ${column}` : ""}: ${reason}`);
}

/**
 * The rows that hold anything, with their cells trimmed, from the header on. That says what separates cells, unless
 * `sep=` does. `findHeader` is shown the cells of the first lines, and gives the index of the header among them.
 */
export async function parseCsv(
  given: string,
  name: string,
  findHeader: (lines: string[][]) => number,
): Promise<{ rows: Row[]; delimiter: string }> {
  const { parse } = await import("csv-parse/browser/esm/sync");
  const unified = given.replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)));
  const declared = /^"?sep=(.)"?\n/i.exec(unified);
  const text = declared ? unified.slice(declared[0].length - 1) : unified;
  const top: { offset: number; delimiter: string; cells: string[] }[] = [];
  for (const { 0: source, index: offset } of text.matchAll(/[^\n]+/g)) {
    if (!/[\p{L}\p{N}]/u.test(source)) continue;
    const delimiter = declared?.[1] ?? delimiterOf(source);
    const cells = source.split(delimiter).map((cell) => cell.replaceAll('"', "").trim());
    if (top.push({ offset, delimiter, cells }) > MAX_TITLE_LINES) break;
  }
  const { offset = 0, delimiter = "," } = top[findHeader(top.map(({ cells }) => cells))] ?? {};
  const skipped = text.slice(0, offset).split("\n").length - 1;
  const rows: Row[] = [];
  // The library counts the lines up to a row's end, and the empty ones among them.
  let full = 0;
  const lineAfter = (empty: number): number => skipped + full + empty + 1;
  try {
    parse(text.slice(offset), {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      trim: true,
      skip_empty_lines: true,
      on_record(cells: string[], { lines, empty_lines: empty }: { lines: number; empty_lines: number }) {
        const line = lineAfter(empty);
        if (cells.some((cell) => cell.trim() !== "")) rows.push({ line, cells: cells.map((cell) => cell.trim()) });
        if (rows.length > 1 + MAX_EXAMPLES)
          throw refusalOnLine(name, line, `a dataset holds at most ${MAX_EXAMPLES} examples. Split the file.`);
        full = lines - empty;
        return null;
      },
    });
  } catch (error) {
    if (error instanceof CountersignError) throw error;
    const fix = 'Put the whole cell in quotes, and write each quote in it as "".';
    const { index = 0, empty_lines: empty = 0 } = error as { index?: number; empty_lines?: number };
    throw refusalOnLine(
      name,
      lineAfter(empty),
      `a quote is not closed, or stands in the middle of a cell. ${fix}`,
      index + 1,
    );
  }
  return { rows, delimiter };
}

function delimiterOf(line: string): string {
  const header = line.replace(/"[^"]*"/g, "");
  const count = (delimiter: string): number => header.split(delimiter).length;
  return DELIMITERS.reduce((best, delimiter) => (count(delimiter) > count(best) ? delimiter : best));
}
