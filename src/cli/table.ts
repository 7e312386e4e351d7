import type { Page } from "../../schemas/page.ts";
import { note, type OutputOptions, printable, show } from "./output.ts";

/** Lines in which the cells of each column start at the same place. */
export function table(rows: string[][]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)));
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}

/** The heading of each column, and how to fill it. */
type Columns<T> = Record<string, (item: T) => string>;

function itemTable<T>(items: T[], columns: Columns<T>): string[] {
  const rows = items.map((item) => Object.values(columns).map((cell) => cell(item)));
  return rows.length > 0 ? table([Object.keys(columns), ...rows]) : [];
}

export function showItem<T>(options: OutputOptions, item: T, columns: Columns<T>): void {
  show(options, item, itemTable([item], columns));
}

export function showPage<T>(options: OutputOptions, page: Page<T>, columns: Columns<T>): void {
  show(options, page, itemTable(page.items, columns));
  if (options.json) return;
  if (page.next) note(`There is more. Add --cursor ${page.next}`);
  else if (page.items.length === 0) note("Nothing to list.");
}
