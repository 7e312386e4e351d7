import { connect } from "../connect.ts";
import { everyItem } from "../dataset-files.ts";
import { comparisonLines, experimentLines, figure, graphName } from "../experiment-report.ts";
import type { ConnectionOptions, PageOptions } from "../options.ts";
import { show } from "../output.ts";
import { showPage } from "../table.ts";

export async function list(options: ConnectionOptions & PageOptions & { dataset?: string }): Promise<void> {
  const { limit, cursor, dataset } = options;
  showPage(options, await connect(options, {}, ({ api }) => api.experiments.list({ limit, cursor, dataset })), {
    ID: ({ id }) => id,
    LABEL: ({ label }) => label ?? "",
    GRAPH: graphName,
    DATASET: (experiment) => `${experiment.dataset} v${experiment.datasetVersion}`,
    STATUS: ({ status }) => status,
    MEANS: ({ summary }) => summary?.scores.map(({ key, spread }) => `${key} ${figure(spread?.mean)}`).join(", ") ?? "",
  });
}

export async function get(id: string, options: ConnectionOptions): Promise<void> {
  await connect(options, {}, async ({ api }) => {
    const experiment = await api.experiments.get(id);
    const results = await everyItem((query) => api.experiments.results(id, query));
    show(options, { ...experiment, results }, experimentLines(experiment, results));
  });
}

export async function compare(baseline: string, id: string, options: ConnectionOptions): Promise<void> {
  const comparison = await connect(options, {}, ({ api }) => api.experiments.compare(id, baseline));
  show(options, comparison, comparisonLines(comparison));
}

export async function remove(id: string, options: ConnectionOptions): Promise<void> {
  await connect(options, {}, ({ api }) => api.experiments.delete(id));
  show(options, { id }, [`${id} is deleted.`]);
}
