import { statSync } from "node:fs";
import { basename } from "node:path";
import type { Api } from "../../schemas/api.ts";
import type { Dataset, SaveDataset } from "../../schemas/dataset.ts";
import { type Graph, graphIdSchema, graphSchema } from "../../schemas/graph.ts";
import type { JsonObject } from "../../schemas/json.ts";
import type { Page, PageQuery } from "../../schemas/page.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { parseDataset } from "../graph/read/dataset.ts";
import { inFile } from "./graph-files.ts";
import { nameOf, readBytes, readDocument } from "./read-input.ts";

/** Whether an argument means a file, and not something stored. */
export function isFile(argument: string): boolean {
  const looksLikeOne =
    /\.(jsonl?|jsonc|ndjson|ya?ml|[ct]sv)$/i.test(argument) || !graphIdSchema.safeParse(argument).success;
  return looksLikeOne || statSync(argument, { throwIfNoEntry: false })?.isFile() === true;
}

export async function readDraft(file: string): Promise<Graph & JsonObject> {
  const draft = await readDocument(file);
  parseOrRefuse(graphSchema, draft, `${file}: graph`, "invalid_graph");
  return draft as Graph & JsonObject;
}

/** The graph that `--graph` names. */
export async function graphOf(api: Api, argument: string | undefined, version?: number): Promise<Graph | undefined> {
  if (argument === undefined) return undefined;
  return isFile(argument) ? readDraft(argument) : (await api.graphs.get(argument, version)).graph;
}

export async function readDataset(file: string, graph: Graph | undefined): Promise<SaveDataset> {
  const dataset = await parseDataset(await readBytes(file), { name: nameOf(file), graph });
  return { ...dataset, graph: dataset.graph ?? graph?.id };
}

export function saveDataset(
  api: Api,
  file: string,
  dataset: SaveDataset,
  name = datasetNameOf(file),
): Promise<Dataset> {
  return inFile(file, () => api.datasets.save(name, dataset));
}

function datasetNameOf(file: string): string {
  const stem = basename(file).replace(/\.[^.]*$/, "");
  return (
    stem
      .replace(/[^\w.-]+/g, "-")
      .replace(/^[_.-]+/, "")
      .slice(0, 128) || "dataset"
  );
}

export async function everyItem<T>(read: (query: PageQuery) => Promise<Page<T>>): Promise<T[]> {
  const items: T[] = [];
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page: Page<T> = await read({ limit: 500, cursor });
    items.push(...page.items);
    cursor = page.next;
  }
  return items;
}
