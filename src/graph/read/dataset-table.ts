import type { Graph } from "../../../schemas/graph.ts";
import { isObject, type Json, type JsonObject, own } from "../../../schemas/json.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { parseCsv, type Row, refusalOnLine } from "./csv.ts";
import { parseJson } from "./json.ts";
import { excerpt } from "./refusal.ts";
import { type Refuse, readBoolean, readNumber, usesDecimalComma } from "./typed.ts";

type CellType = "text" | "number" | "boolean" | "json" | "list";
type Known = Pick<Graph, "stateSchema" | "nodes">;

interface Column {
  heading: string;
  path: string[];
  type: CellType;
}

const MAX_CELL_DEPTH = 32;
const MAX_COLUMNS = 1000;
const WHOLE: Record<string, CellType> = {
  id: "text",
  node: "text",
  input: "json",
  context: "json",
  script: "json",
  reference: "json",
  metadata: "json",
};
const REFERENCES: Record<string, CellType> = {
  output: "text",
  outcome: "text",
  next: "text",
  trajectory: "list",
  terms: "list",
};
const FIELD_TYPES: Record<string, CellType> = {
  string: "text",
  number: "number",
  integer: "number",
  boolean: "boolean",
};

/** One example for each row, not yet checked. A cell is text unless the graph's field, or its heading, says otherwise. */
export async function parseExampleTable(
  text: string,
  name: string,
  graph?: Known,
): Promise<{ line: number; value: Json }[]> {
  const {
    rows: [header, ...rows],
    delimiter,
  } = await parseCsv(text, name, (lines) => headerAmong(lines, graph));
  if (!header) return [];
  const refuseAt =
    ({ line }: Row, index?: number): Refuse =>
    (reason) => {
      throw refusalOnLine(name, line, reason, index === undefined ? undefined : index + 1);
    };
  if (header.cells.filter(Boolean).length === 1 && rows.some(({ cells }) => cells.filter(Boolean).length > 1))
    refuseAt(header)(
      `"${excerpt(header.cells.join(""))}" is one heading, and the rows have more cells. The first line must name the columns.`,
    );
  if (header.cells.length > MAX_COLUMNS) refuseAt(header)(`there are more than ${MAX_COLUMNS} columns. Remove some.`);
  const columns = header.cells.map((heading, index) =>
    heading === "" ? undefined : columnOf(heading, graph, refuseAt(header, index)),
  );
  const paths = columns.flatMap((column) => (column ? [`${column.path.join(".")}.`] : []));
  const twice = paths.find((path, index) => paths.some((other, at) => at !== index && other.startsWith(path)));
  if (twice) refuseAt(header)(`two columns give ${twice.slice(0, -1)}. Remove one of them.`);
  const pointMayGroup =
    delimiter === ";" ||
    rows.some(({ cells }) => cells.some((cell, index) => columns[index]?.type === "number" && usesDecimalComma(cell)));

  return rows.map((row) => {
    const refuse = refuseAt(row);
    if (row.cells.join() === header.cells.join()) refuse("the headings come again here. Remove this line.");
    if (row.cells.length <= columns.findLastIndex(Boolean))
      refuse(
        `it has ${row.cells.length} cells, and there are ${columns.length} headings. Give every cell, even if it is empty.`,
      );
    const value: JsonObject = { input: {} };
    for (const [index, cell] of row.cells.entries()) {
      if (cell === "") continue;
      const column =
        columns[index] ??
        refuseAt(
          row,
          index,
        )(
          `"${excerpt(cell)}" is under no heading. Name its column, or put quotes round a cell that holds "${delimiter}".`,
        );
      const refuseCell: Refuse = (reason) => refuseAt(row, index)(`${column.heading} is "${excerpt(cell)}", ${reason}`);
      put(value, column.path, readCell(cell, column.type, pointMayGroup, refuseCell));
    }
    // Such as a row of totals.
    const given = isObject(value.input) ? value.input : {};
    const lacking = graph?.stateSchema?.find(
      (field) => field.required && (own(given, field.name) ?? field.default) === undefined,
    );
    if (lacking && value.node === undefined)
      refuse(`it has no ${lacking.name}, which the graph requires. Fill it in, or remove the line.`);
    return { line: row.line, value };
  });
}

/**
 * The first line with a heading in it; those above are titles. With no fields to go by almost any word is a heading, so
 * a title must then be a single cell, above a line of nothing but headings.
 */
function headerAmong(lines: string[][], graph: Known | undefined): number {
  const isHeading = (cell: string): boolean => {
    try {
      return Boolean(
        columnOf(cell, graph, (reason) => {
          throw new Error(reason);
        }),
      );
    } catch {
      return false;
    }
  };
  for (const [index, line] of lines.entries()) {
    const cells = line.slice(0, MAX_COLUMNS).filter(Boolean);
    if (cells.some(isHeading)) return graph?.stateSchema || (cells.length > 1 && cells.every(isHeading)) ? index : 0;
    if (!graph?.stateSchema && cells.length > 1) break;
  }
  return 0;
}

function columnOf(heading: string, graph: Known | undefined, refuse: Refuse): Column {
  const typed = /:\s*(text|number|boolean|json|list)$/i.exec(heading);
  const [place, suffix] = [heading.slice(0, typed?.index).trimEnd(), typed?.[1]];
  const column = (path: string[], usual: CellType = "text"): Column => ({
    heading,
    path,
    type: (suffix?.toLowerCase() as CellType) ?? usual,
  });
  const dot = place.indexOf(".");
  const group = spelt(dot < 0 ? place : place.slice(0, dot), [...Object.keys(WHOLE), "decision"]);
  if (dot < 0 && group && group !== "decision") return column([group], WHOLE[group]);
  const key = (dot < 0 ? place : place.slice(dot + 1)).trim();
  if (dot < 0 || group === "input") {
    const fields = graph?.stateSchema;
    const names = fields?.map((field) => field.name) ?? [];
    const field = fields?.find((known) => known.name === spelt(key, names));
    if (field) return column(["input", field.name], own(FIELD_TYPES, field.type) ?? "json");
    if (!fields && /^[A-Za-z_]\w*$/.test(key)) return column(["input", key]);
    const hint =
      didYouMean(key, names) ||
      ` The first line must name the columns; any that is no input goes as reference.NAME or metadata.NAME.`;
    return refuse(`the heading "${excerpt(heading)}" is no field of the graph.${hint}`);
  }
  if (group === "decision")
    return column(["script", "decisions", spelt(key, graph?.nodes.map(({ id }) => id) ?? []) ?? key]);
  if (group === "context" || group === "metadata") return column([group, key]);
  if (group !== "reference")
    refuse(`the heading "${excerpt(heading)}" must start with input, reference, decision, context or metadata.`);
  const known = spelt(key, Object.keys(REFERENCES));
  return column(["reference", known ?? key], known === undefined ? "text" : REFERENCES[known]);
}

/** The one name that a heading means, whatever its case and spacing. */
function spelt(heading: string, names: string[]): string | undefined {
  const folded = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, "");
  const alike = names.filter((name) => folded(name) === folded(heading));
  return names.includes(heading) ? heading : alike.length === 1 ? alike[0] : undefined;
}

function readCell(cell: string, type: CellType, pointMayGroup: boolean, refuse: Refuse): Json {
  if (type === "text") return cell;
  if (type === "boolean") return readBoolean(cell, refuse);
  if (type === "list" && !cell.startsWith("[")) return cell.split("|").map((item) => item.trim());
  if (type === "number") return readNumber(cell, refuse, pointMayGroup);
  try {
    return parseJson(cell, { name: "the cell", maxDepth: MAX_CELL_DEPTH });
  } catch (error) {
    return refuse(`and must be JSON. In ${(error as Error).message}`);
  }
}

/** No path is the start of another, so whatever lies on one was made here. */
function put(target: JsonObject, [key = "", ...rest]: string[], value: Json): void {
  const inner = rest.length === 0 ? value : (own(target, key) ?? {});
  // An assignment would not make `__proto__` a key.
  Object.defineProperty(target, key, { value: inner, enumerable: true, writable: true, configurable: true });
  if (rest.length > 0) put(inner as JsonObject, rest, value);
}
