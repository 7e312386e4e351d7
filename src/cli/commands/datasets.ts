import type { AddedRuns, AddRuns, Dataset, Feedback } from "../../../schemas/dataset.ts";
import { connect } from "../connect.ts";
import { everyItem, graphOf, readDataset, saveDataset } from "../dataset-files.ts";
import type { ConnectionOptions, PageOptions } from "../options.ts";
import { note, show } from "../output.ts";
import { UsageError } from "../report-error.ts";
import { showItem, showPage, table } from "../table.ts";

const COLUMNS = {
  NAME: ({ name }: Dataset) => name,
  VERSION: ({ version }: Dataset) => String(version),
  EXAMPLES: ({ count }: Dataset) => String(count),
  GRAPH: ({ graph }: Dataset) => graph ?? "",
  UPDATED: ({ updatedAt }: Dataset) => updatedAt,
};
const MAX_CELL_CHARACTERS = 60;

export async function list(options: ConnectionOptions & PageOptions): Promise<void> {
  const { limit, cursor } = options;
  showPage(options, await connect(options, {}, ({ api }) => api.datasets.list({ limit, cursor })), COLUMNS);
}

export async function importFile(
  file: string,
  options: ConnectionOptions & { name?: string; graph?: string },
): Promise<void> {
  const saved = await connect(options, { creates: true }, async ({ api }) =>
    saveDataset(api, file, await readDataset(file, await graphOf(api, options.graph)), options.name),
  );
  showItem(options, saved, COLUMNS);
}

export async function get(name: string, options: ConnectionOptions & { datasetVersion?: number }): Promise<void> {
  await connect(options, {}, async ({ api }) => {
    const { version, description, graph, evaluators } = await api.datasets.get(name, {
      version: options.datasetVersion,
    });
    const examples = await everyItem((query) => api.datasets.examples(name, { ...query, version }));
    const rows = examples.map(({ id, node, input, reference }) => [id, node ?? "", cell(input), cell(reference)]);
    show(options, { description, graph, evaluators, examples }, [
      `${name} v${version}`,
      ...table([["ID", "NODE", "INPUT", "REFERENCE"], ...rows]),
    ]);
  });
}

export async function addRuns(
  name: string,
  options: ConnectionOptions &
    Pick<AddRuns, "graph" | "filter" | "limit" | "cursor" | "references"> & { run?: string[] },
): Promise<void> {
  const { run: runs, graph, filter, references, cursor, limit = 1000 } = options;
  if ((runs === undefined) === (graph === undefined)) throw new UsageError("Give either --run or --graph.");
  // The tools tell which calls were sensitive, and so need a script.
  const result: AddedRuns = await connect(options, { tools: true }, ({ api }) =>
    api.datasets.addRuns(name, { runs, graph, filter, references, limit, cursor }),
  );
  const { added, dataset, next } = result;
  show(options, result, [
    `Added ${added.length}. Version ${dataset.version} of ${name} has ${dataset.count} ${dataset.count === 1 ? "example" : "examples"}.`,
  ]);
  if (next !== null && !options.json) note(`Older runs were not looked at. To go on, add --cursor ${next}`);
}

export async function remove(name: string, options: ConnectionOptions): Promise<void> {
  await connect(options, {}, ({ api }) => api.datasets.delete(name));
  show(options, { name }, [`${name} is deleted.`]);
}

export async function feedback(
  runId: string,
  options: ConnectionOptions & { score?: number; comment?: string },
): Promise<void> {
  const { score, comment } = options;
  if (score === undefined && comment !== undefined) throw new UsageError("--comment needs a --score beside it.");
  const columns = {
    USER: ({ user }: Feedback) => user,
    SCORE: (given: Feedback) => String(given.score),
    AT: ({ at }: Feedback) => at,
    COMMENT: (given: Feedback) => given.comment ?? "",
  };
  await connect(options, {}, async ({ api }) => {
    if (score !== undefined) showItem(options, await api.feedback.give(runId, { score, comment }), columns);
    else showPage(options, { items: await everyItem((query) => api.feedback.get(runId, query)), next: null }, columns);
  });
}

function cell(value: unknown): string {
  const text = JSON.stringify(value) ?? "";
  return text.length > MAX_CELL_CHARACTERS ? `${text.slice(0, MAX_CELL_CHARACTERS)}…` : text;
}
