import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { Api } from "../../../schemas/api.ts";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import type { Experiment, StartExperiment } from "../../../schemas/experiment.ts";
import type { Json, JsonObject } from "../../../schemas/json.ts";
import { connect } from "../connect.ts";
import { everyItem, graphOf, isFile, readDataset, saveDataset } from "../dataset-files.ts";
import { comparisonLines, experimentLines } from "../experiment-report.ts";
import { junitXml } from "../junit.ts";
import type { ConnectionOptions } from "../options.ts";
import { note, show } from "../output.ts";
import { readValue } from "../read-input.ts";
import { UsageError } from "../report-error.ts";

interface EvalOptions
  extends ConnectionOptions,
    Pick<StartExperiment, "graph" | "graphVersion" | "datasetVersion" | "repetitions" | "concurrency" | "label"> {
  evaluators?: string;
  metadata?: string;
  baseline?: string;
  junit?: string;
  failBelow?: number;
}

export async function evaluate(source: string, options: EvalOptions): Promise<void> {
  const { graphVersion, datasetVersion, repetitions, concurrency, label, baseline, junit, failBelow } = options;
  if (isFile(source) && datasetVersion !== undefined)
    throw new UsageError("--dataset-version is for a stored dataset, not a file.");
  const evaluators = (await readValue<Json>("--evaluators", options.evaluators)) as StartExperiment["evaluators"];
  const metadata = await readValue<JsonObject>("--metadata", options.metadata);
  // Evaluating an edited file must not publish it, so the config's graphs go only into a database that is new.
  await connect(options, { creates: true, tools: true, graphs: "if new" }, async ({ api }) => {
    if (baseline !== undefined) await api.experiments.get(baseline);
    const graph = await graphOf(api, options.graph, graphVersion);
    const target =
      options.graph !== undefined && isFile(options.graph) ? { draft: graph as JsonObject } : { graph: graph?.id };
    const file = isFile(source) ? await readDataset(source, graph) : undefined;
    // Saving it first would make a version that cannot be run the current one.
    if (file && file.graph === undefined)
      throw new UsageError(`${source} names no graph. Say which to run with --graph.`);
    const dataset = file ? await saveDataset(api, source, file) : { name: source, version: datasetVersion };
    const settings = { graphVersion, evaluators, repetitions, concurrency, label, metadata };
    const started = await api.experiments.start({
      dataset: dataset.name,
      datasetVersion: dataset.version,
      ...target,
      ...settings,
    });
    const experiment = await follow(api, started);
    const results = await everyItem((query) => api.experiments.results(experiment.id, query));
    const comparison = baseline === undefined ? undefined : await api.experiments.compare(experiment.id, baseline);
    const lines = [
      ...experimentLines(experiment, results),
      ...(comparison ? ["", ...comparisonLines(comparison)] : []),
    ];
    show(options, { ...experiment, results, comparison }, lines);
    if (junit !== undefined) await write(junit, junitXml(experiment, results, failBelow ?? 1));
    const faults = faultsOf(experiment, failBelow);
    note(...faults.map((fault) => `failed: ${fault}`));
    if (faults.length > 0) process.exitCode = 1;
  });
}

async function follow(api: Api, started: Experiment): Promise<Experiment> {
  let shown: number | undefined;
  for (let experiment = started; ; experiment = await api.experiments.get(started.id, { wait: 1 })) {
    if (experiment.done !== shown) note(`${experiment.done} of ${experiment.total} cases done`);
    shown = experiment.done;
    if (experiment.status !== "running") return experiment;
  }
}

/** What could not be scored fails the gate too, or a broken judge would open it. */
function faultsOf({ summary }: Experiment, threshold: number | undefined): string[] {
  if (!summary) return ["The experiment was interrupted."];
  if (threshold === undefined) return [];
  return [
    ...(summary.errors > 0 ? [`${summary.errors} of the cases could not be run.`] : []),
    ...(summary.scores.length === 0 ? ["Nothing was scored. Add references or evaluators."] : []),
    ...summary.scores.flatMap(({ key, count, errors, spread }) => [
      ...(count + errors === 0 ? [`${key} was scored in no case. Check the reference that it reads.`] : []),
      ...(errors > 0 ? [`${key} could not be scored in ${errors} of the cases.`] : []),
      ...(spread && spread.mean < threshold
        ? [`The mean of ${key} is ${Math.floor(spread.mean * 1e4) / 1e4}, which is below ${threshold}.`]
        : []),
    ]),
  ];
}

async function write(file: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, text);
  } catch (cause) {
    throw new CountersignError("invalid_file", `${file} cannot be written: ${messageOf(cause)}.`, { cause });
  }
}
