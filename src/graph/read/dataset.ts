import { givenExampleSchema, type SaveDataset, saveDatasetSchema } from "../../../schemas/dataset.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Graph } from "../../../schemas/graph.ts";
import { isObject, type Json } from "../../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../../schemas/limits.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import { refusalOnLine } from "./csv.ts";
import { parseExampleTable } from "./dataset-table.ts";
import { parseDocument } from "./document.ts";
import { parseJson } from "./json.ts";
import { decodeText } from "./text.ts";

const maxDepth = DEFAULT_LIMITS.maxJsonDepth;

/**
 * Reads a dataset from JSON, JSON Lines, YAML or CSV. `graph` gives the types of a CSV file's input columns.
 *
 * @example await api.datasets.save("refunds", await parseDataset(readFileSync("refunds.csv"), { name: "refunds.csv", graph }));
 */
export async function parseDataset(
  bytes: Uint8Array,
  { name, graph }: { name: string; graph?: Pick<Graph, "stateSchema" | "nodes"> },
): Promise<SaveDataset> {
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3)
    throw new CountersignError("invalid_file", `${name} is a workbook or an archive. Save the sheet as CSV.`);
  // Files that were joined can have a byte-order mark on any line, and old tools end one with Ctrl-Z.
  const text = decodeText(bytes, name)
    .replace(/^\uFEFF+/gm, "")
    .replace(/\cZ\s*$/, "");
  const isYaml = /\.ya?ml$/i.test(name);
  const isTable = !isYaml && !/\.(json[cl]?|ndjson)$/i.test(name) && !/^\s*([{[]|\/[/*])/.test(text);
  let dataset: SaveDataset;
  if (isTable || text.trim() === "" || isJsonLines(text, name)) {
    const rows = isTable ? await parseExampleTable(text, name, graph) : parseLines(text, name);
    const lines = new Map<string, number>();
    const examples = rows.map(({ line, value }) => {
      const example = parseOrRefuse(givenExampleSchema, value, `${name}, line ${line}: example`, "invalid_file");
      const earlier = example.id === undefined ? undefined : lines.get(example.id);
      if (earlier)
        throw refusalOnLine(name, line, `line ${earlier} has the id "${example.id}" too. Give each its own.`);
      if (example.id !== undefined) lines.set(example.id, line);
      return example;
    });
    dataset = { examples };
  } else {
    const value = await parseDocument(bytes, { name, maxDepth });
    dataset = parseOrRefuse(
      saveDatasetSchema,
      Array.isArray(value) ? { examples: value } : value,
      `${name}: dataset`,
      "invalid_file",
    );
  }
  if (dataset.examples.length === 0) throw new CountersignError("invalid_file", `${name} has no examples.`);
  return dataset;
}

function isJsonLines(text: string, name: string): boolean {
  try {
    const first = JSON.parse(/\S.*/.exec(text)?.[0] ?? "");
    return isObject(first) && first.examples === undefined;
  } catch {
    return /\.(jsonl|ndjson)$/i.test(name) && !/^\s*\[/.test(text);
  }
}

function parseLines(text: string, name: string): { line: number; value: Json }[] {
  return text.split(/\r{0,2}\n|\r/).flatMap((source, index) => {
    if (/^\s*(\/\/|#|$)/.test(source)) return [];
    try {
      return [
        { line: index + 1, value: parseJson(source.trimEnd().replace(/,$/, ""), { name, maxDepth, lenient: true }) },
      ];
    } catch (error) {
      throw new CountersignError(
        "invalid_file",
        (error as Error).message.replace(`${name}, line 1,`, () => `${name}, line ${index + 1},`),
      );
    }
  });
}
