import {
  type AddRuns,
  addRunsSchema,
  datasetQuerySchema,
  type Example,
  exampleQuerySchema,
  saveDatasetSchema,
} from "../../../schemas/dataset.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { EvaluationApi } from "../../../schemas/evaluation-api.ts";
import { graphIdSchema } from "../../../schemas/graph.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { demand } from "../actor.ts";
import { adminEntry } from "../audit/seal.ts";
import { digestOf } from "../digest.ts";
import {
  commitVersion,
  DATASET,
  DATASET_VERSION,
  EXAMPLE,
  examplesOf,
  findDataset,
  getDataset,
  type StoredDataset,
  viewOf,
  withIds,
} from "../evals/datasets.ts";
import { familySteps, pastRuns } from "../evals/family.ts";
import { exampleOf, passes } from "../evals/from-runs.ts";
import { itemId, removeItems } from "../evals/items.ts";
import type { RunRecord } from "../ports/records.ts";
import { accept, acceptId, type Door, numberCursor, paged, timestamp, untilCommitted } from "./door.ts";
import { findRun } from "./runs.ts";

const RUNS_PER_PAGE = 100;

export function datasetsApi(door: Door): EvaluationApi["datasets"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const mayRead = (): void => demand(actor, "read datasets", "designer", "auditor");
  const mayChange = (name: string): void => {
    demand(actor, "change datasets", "designer");
    accept(door, graphIdSchema, name, "dataset's name");
  };
  const newSeries = (): string => door.newId("series", door.clock.now());
  return {
    async save(name, given) {
      mayChange(name);
      const { examples: unnamed, ...settings } = accept(door, saveDatasetSchema, given, "dataset");
      const examples = withIds(unnamed);
      const digest = digestOf({ settings, examples });
      const saved = await untilCommitted(async () => {
        const current = await findDataset(door, name);
        if (current?.digest === digest) return current;
        return commitVersion(door, current, { name, ...settings, series: newSeries(), digest }, examples);
      });
      return viewOf(saved);
    },
    async addRuns(name, given) {
      mayChange(name);
      const which = accept(door, addRunsSchema, given, "request");
      const { runs, next } = await runsOf(door, which);
      const examples: Example[] = [];
      for (const run of runs) {
        const events = (await familySteps(door, run)).flat();
        if (await passes(door, run, events, which.filter))
          examples.push(exampleOf(door, run, events, which.references ?? which.runs !== undefined));
      }
      return untilCommitted(async () => {
        const current = await findDataset(door, name);
        const known = new Set((current ? await examplesOf(door, current) : []).map(({ id }) => id));
        const fresh = examples.filter(({ id }) => !known.has(id));
        const base = current ?? { name, graph: which.graph ?? runs[0]?.graphId, series: newSeries() };
        const dataset =
          current && fresh.length === 0
            ? current
            : await commitVersion(door, current, { ...base, digest: null }, fresh);
        return dataset && { dataset: viewOf(dataset), added: fresh.map(({ id }) => id), next };
      });
    },
    async get(name, query = {}) {
      mayRead();
      const { version } = accept(door, datasetQuerySchema, query, "query");
      return viewOf(await getDataset(door, acceptId(name, "dataset's name"), version));
    },
    async examples(name, query = {}) {
      mayRead();
      const { version, limit = 100, cursor } = accept(door, exampleQuerySchema, query, "query");
      const { series, count } = await getDataset(door, acceptId(name, "dataset's name"), version);
      const from = numberCursor(cursor) ?? 0;
      const after = from === 0 ? undefined : itemId(name, series, from - 1);
      const items = await store.listItems(tenant, EXAMPLE, { prefix: itemId(name, series, ""), after, limit });
      return {
        items: items.slice(0, Math.max(0, count - from)).map(({ value }) => value as Example),
        next: from + limit < count ? String(from + limit) : null,
      };
    },
    async list(query = {}) {
      mayRead();
      return paged(
        accept(door, pageQuerySchema, query, "query"),
        (slice) => store.listItems(tenant, DATASET, slice),
        ({ id }) => id,
        ({ value }) => viewOf(value as unknown as StoredDataset),
      );
    },
    async delete(name) {
      mayChange(name);
      await getDataset(door, name);
      // The name goes last, so that a deletion which is cut short can be repeated.
      for (const kind of [EXAMPLE, DATASET_VERSION]) await removeItems(door, kind, itemId(name, ""));
      const history = [adminEntry(actor, timestamp(door), { event: "dataset_deleted", dataset: name }, {})];
      await store.commit({ removeItems: [{ tenant, kind: DATASET, id: name }], history });
    },
  };
}

async function runsOf(
  door: Door,
  { runs: ids, graph, limit = RUNS_PER_PAGE, cursor }: AddRuns,
): Promise<{ runs: RunRecord[]; next: string | null }> {
  if ((ids === undefined) === (graph === undefined))
    throw new CountersignError(
      "invalid_request",
      "Give either runs, a list of ids, or graph, whose runs a filter picks.",
    );
  if (graph !== undefined) {
    await door.programs.version(door.actor.tenant, graph);
    return pastRuns(door, { graphId: graph, limit, cursor });
  }
  const runs = await Promise.all([...new Set(ids)].map((id) => findRun(door, id)));
  if (runs.some(({ requester }) => requester !== door.actor.user))
    demand(door.actor, "copy other people's runs", "operator", "auditor");
  return { runs, next: null };
}
