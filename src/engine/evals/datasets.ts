import {
  type Dataset,
  type Example,
  type GivenExample,
  MAX_EXAMPLES,
  type SaveDataset,
} from "../../../schemas/dataset.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { type Door, timestamp } from "../api/door.ts";
import { adminEntry } from "../audit/seal.ts";
import { digestOf } from "../digest.ts";
import { allItems, itemId } from "./items.ts";

// A version is the first `count` examples of a series. Saving begins a series and adding extends one, so a dataset
// that grows by one run at a time stores each example once.

export const DATASET = "dataset";
export const DATASET_VERSION = "dataset version";
export const EXAMPLE = "example";

export interface StoredDataset extends Dataset {
  series: string;
  /** Of what was saved. Null once runs have been added. */
  digest: string | null;
}

export async function findDataset(
  { store, actor }: Door,
  name: string,
  version?: number,
): Promise<StoredDataset | undefined> {
  const key =
    version === undefined ? { kind: DATASET, id: name } : { kind: DATASET_VERSION, id: itemId(name, version) };
  return (await store.getItem({ tenant: actor.tenant, ...key }))?.value as StoredDataset | undefined;
}

export async function getDataset(door: Door, name: string, version?: number): Promise<StoredDataset> {
  const dataset = await findDataset(door, name, version);
  if (dataset) return dataset;
  const what = version === undefined ? "dataset" : `version ${version} of the dataset`;
  throw new CountersignError("not_found", `There is no ${what} "${name}".`);
}

export async function examplesOf(door: Door, { name, series, count }: StoredDataset): Promise<Example[]> {
  return (await allItems(door, EXAMPLE, itemId(name, series, ""))).slice(0, count).map(({ value }) => value as Example);
}

export function viewOf({ series: _series, digest: _digest, ...dataset }: StoredDataset): Dataset {
  return dataset;
}

/** Commits the version after `current`, with examples after the `kept` ones. Undefined if another writer got there first. */
export async function commitVersion(
  door: Door,
  current: StoredDataset | undefined,
  next: Omit<SaveDataset, "examples"> & Pick<StoredDataset, "name" | "series" | "digest">,
  examples: Example[],
): Promise<StoredDataset | undefined> {
  const { actor, store } = door;
  const { tenant } = actor;
  const { name, series } = next;
  const kept = current?.series === series ? current.count : 0;
  const count = kept + examples.length;
  if (count > MAX_EXAMPLES)
    throw new CountersignError("too_large", `A dataset holds at most ${MAX_EXAMPLES} examples.`);
  const version = (current?.version ?? 0) + 1;
  const dataset = { ...next, version, count, updatedBy: actor.user, updatedAt: timestamp(door) };
  const value = dataset as JsonObject;
  const outcome = await store.commit({
    reviseItems: [{ tenant, kind: DATASET, id: name, revision: version, value }],
    putItems: [
      { tenant, kind: DATASET_VERSION, id: itemId(name, version), revision: 1, value },
      ...examples.map((example, index) => {
        return {
          tenant,
          kind: EXAMPLE,
          id: itemId(name, series, kept + index),
          revision: 1,
          value: example as JsonObject,
        };
      }),
    ],
    history: [adminEntry(actor, dataset.updatedAt, { event: "dataset_saved", dataset: name, version }, {})],
  });
  return outcome === "committed" ? dataset : undefined;
}

/** An id that is left out follows from what is run, so that it survives reordering and a corrected reference. */
export function withIds(examples: GivenExample[]): Example[] {
  const seen = new Map<string, number>();
  return examples.map((example, index) => {
    const { input, context, node, script } = example;
    const id = example.id ?? digestOf({ input, context, node, script }).slice(0, 10);
    const earlier = seen.get(id) ?? 0;
    seen.set(id, earlier + 1);
    if (earlier > 0 && example.id !== undefined)
      throw new CountersignError(
        "invalid_request",
        `dataset.examples[${index}] repeats the id "${id}". Give each its own.`,
      );
    return { ...example, id: earlier > 0 ? `${id}-${earlier + 1}` : id };
  });
}
