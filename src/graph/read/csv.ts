import { CountersignError } from "../../../schemas/errors.ts";

export interface Row {
  /** Where it begins, counted from 1. */
  line: number;
  cells: string[];
}

const DELIMITERS = [",", ";", "\t", "|"];

export function refusalOnLine(name: string, line: number, reason: string): CountersignError {
  return new CountersignError("invalid_file", `${name}, line ${line}: ${reason}`);
}

/** The rows that hold anything, with their cells trimmed. The first says what separates cells, unless `sep=` does. */
export async function parseCsv(given: string, name: string): Promise<{ rows: Row[]; delimiter: string }> {
  const { parse } = await import("csv-parse/browser/esm/sync");
  const unified = given.replace(/\r+\n|\r/g, "\n");
  const declared = /^"?sep=(.)"?\n/i.exec(unified);
  const text = declared ? unified.slice(declared[0].length - 1) : unified;
  const delimiter = declared?.[1] ?? delimiterOf(text);
  const rows: Row[] = [];
  let line = 1;
  try {
    parse(text, {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      trim: true,
      on_record(cells: string[], { lines }: { lines: number }) {
        if (cells.some((cell) => cell.trim() !== "")) rows.push({ line, cells: cells.map((cell) => cell.trim()) });
        line = lines + 1;
        return null;
      },
    });
  } catch {
    const fix = 'Put the whole cell in quotes, and write each quote in it as "".';
    throw refusalOnLine(name, line, `a quote is not closed, or stands in the middle of a cell. ${fix}`);
  }
  return { rows, delimiter };
}

function delimiterOf(text: string): string {
  const header = /^.*[\p{L}\p{N}].*$/mu.exec(text)?.[0].replace(/"[^"]*"/g, "") ?? "";
  const count = (delimiter: string): number => header.split(delimiter).length;
  return DELIMITERS.reduce((best, delimiter) => (count(delimiter) > count(best) ? delimiter : best));
}
