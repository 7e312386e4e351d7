import { MAX_WAIT_SECONDS, type WaitOptions } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { EvaluationApi } from "../../../schemas/evaluation-api.ts";
import {
  type CaseResult,
  type Experiment,
  experimentQuerySchema,
  type StartExperiment,
  startExperimentSchema,
} from "../../../schemas/experiment.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { demand } from "../actor.ts";
import { scan } from "../audit/scan.ts";
import { type Candidate, draftCandidate, publishedCandidate } from "../evals/candidate.ts";
import { examplesOf, getDataset } from "../evals/datasets.ts";
import { EXPERIMENT, experimentOf, Progress, RESULT, workExperiment } from "../evals/experiments.ts";
import { allItems, itemId, removeItems } from "../evals/items.ts";
import { compileScorer, DEFAULT_EVALUATORS, fixedKeys } from "../evals/scorers.ts";
import { compareResults } from "../evals/summary.ts";
import { within } from "../evals/within.ts";
import type { Item } from "../ports/records.ts";
import type { Slice } from "../ports/store.ts";
import { accept, acceptId, acceptOptions, type Door, paged, timestamp } from "./door.ts";

const MAX_CASES = 10_000;
const DEFAULT_CONCURRENCY = 4;
const POLL_MS = 1000;

export function experimentsApi(door: Door): EvaluationApi["experiments"] {
  const { actor, store, lab } = door;
  const { tenant } = actor;
  const mayRead = (): void => demand(actor, "read experiments", "designer", "auditor");
  const resultsOf = async ({ id }: Experiment): Promise<CaseResult[]> =>
    (await allItems(door, RESULT, itemId(id, ""))).map(({ value }) => value as CaseResult);
  return {
    async start(given, givenOptions) {
      demand(actor, "start experiments", "designer");
      const options = acceptOptions(givenOptions);
      return awaited(door, await start(door, accept(door, startExperimentSchema, given, "experiment")), options);
    },
    async get(id, options) {
      mayRead();
      return awaited(door, id, acceptOptions(options));
    },
    async list(query = {}) {
      mayRead();
      const { dataset, ...page } = accept(door, experimentQuerySchema, query, "query");
      const read = async ({ limit, after }: Slice): Promise<Item[]> => {
        const found: Item[] = [];
        const slices = (slice: Slice): Promise<Item[]> =>
          store.listItems(tenant, EXPERIMENT, { ...slice, after: slice.after ?? after });
        for await (const item of scan(slices, ({ id }) => id))
          if ((dataset === undefined || item.value.dataset === dataset) && found.push(item) === limit) break;
        return found;
      };
      return paged(
        page,
        read,
        ({ id }) => id,
        (item) => experimentOf(door, item),
      );
    },
    async results(id, query = {}) {
      mayRead();
      await find(door, id);
      return paged(
        accept(door, pageQuerySchema, query, "query"),
        (slice) => store.listItems(tenant, RESULT, { ...slice, prefix: itemId(id, "") }),
        (item) => item.id,
        ({ value }) => value as CaseResult,
      );
    },
    async compare(id, baselineId) {
      mayRead();
      const [experiment, baseline] = [await find(door, id), await find(door, baselineId)];
      return { experiment, baseline, ...compareResults(await resultsOf(experiment), await resultsOf(baseline)) };
    },
    async delete(id) {
      demand(actor, "delete experiments", "designer");
      await find(door, id);
      await lab.stop(id);
      await store.commit({ removeItems: [{ tenant, kind: EXPERIMENT, id }] });
      await removeItems(door, RESULT, itemId(id, ""));
    },
  };
}

async function start(door: Door, spec: StartExperiment): Promise<string> {
  const { repetitions = 1, concurrency = DEFAULT_CONCURRENCY, label = null, metadata = {} } = spec;
  const dataset = await getDataset(door, spec.dataset, spec.datasetVersion);
  const total = dataset.count * repetitions;
  if (total === 0) throw new CountersignError("invalid_request", `The dataset "${dataset.name}" has no examples.`);
  if (total > MAX_CASES)
    throw new CountersignError("too_large", `That makes ${total} cases, and an experiment may have ${MAX_CASES}.`);
  const candidate = await candidateOf(door, spec, dataset.graph);
  const chosen = spec.evaluators ?? dataset.evaluators;
  const evaluators = chosen ?? DEFAULT_EVALUATORS;
  const bench = {
    door,
    candidate,
    scorer: compileScorer(door, candidate.catalog, evaluators),
    keys: fixedKeys(chosen ?? []),
    reached: { nodes: new Set<string>(), edges: new Set<string>() },
  };
  const cases = (await examplesOf(door, dataset)).flatMap((example) =>
    Array.from({ length: repetitions }, (_, index) => ({ example, repetition: index + 1 })),
  );
  const id = newestFirst(door.newId("exp", door.clock.now()));
  const progress = new Progress(door, {
    ...{ id, label, status: "running", dataset: dataset.name, datasetVersion: dataset.version },
    ...{ graphId: candidate.record.id, graphVersion: candidate.publishedVersion, graphDigest: candidate.record.digest },
    ...{ evaluators, repetitions, metadata, total, done: 0, summary: null },
    ...{ createdBy: door.actor.user, createdAt: timestamp(door), updatedAt: timestamp(door) },
  });
  await new Promise((resolve, reject) => {
    door.lab
      .work(id, async (signal) => {
        resolve(await progress.write({}));
        await workExperiment(bench, { cases, concurrency, progress }, signal);
      })
      .catch(reject);
  });
  return id;
}

/** Items are listed by ascending id, so the digits that hold the time are turned round. */
function newestFirst(id: string): string {
  return id.replace(/(?<=_).{10}/, (time) =>
    time.replace(/./g, (digit) => (35 - Number.parseInt(digit, 36)).toString(36)),
  );
}

function candidateOf(
  door: Door,
  { draft, graph, graphVersion }: StartExperiment,
  usual: string | undefined,
): Promise<Candidate> {
  if (draft && (graph ?? graphVersion) !== undefined)
    throw new CountersignError("invalid_request", "Give either a draft or a published graph, not both.");
  if (draft) return draftCandidate(door, draft);
  const graphId = graph ?? usual;
  if (graphId === undefined)
    throw new CountersignError("invalid_request", "The dataset names no graph, so say which to run.");
  return publishedCandidate(door, graphId, graphVersion);
}

async function find(door: Door, id: string): Promise<Experiment> {
  const item = await door.store.getItem({
    tenant: door.actor.tenant,
    kind: EXPERIMENT,
    id: acceptId(id, "experiment id"),
  });
  if (!item) throw new CountersignError("not_found", `There is no experiment "${id}".`);
  return experimentOf(door, item);
}

async function awaited(
  door: Door,
  id: string,
  { wait = 0, signal = new AbortController().signal }: WaitOptions,
): Promise<Experiment> {
  const { clock, lab } = door;
  const deadline = clock.now() + Math.min(wait, MAX_WAIT_SECONDS) * 1000;
  for (;;) {
    const experiment = await find(door, id);
    const leftMs = deadline - clock.now();
    if (experiment.status !== "running" || leftMs <= 0 || signal.aborted) return experiment;
    const here = lab.endOf(id);
    // It may have ended here since it was read.
    const latest = here ? experiment : await find(door, id);
    if (latest.status !== "running") return latest;
    await within(
      { clock, signal },
      here ? leftMs : Math.min(leftMs, POLL_MS),
      () => here ?? new Promise(() => {}),
    ).catch(() => {});
  }
}
