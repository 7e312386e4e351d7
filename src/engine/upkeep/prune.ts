import { z } from "zod";
import { retentionSchema } from "../../../schemas/duration.ts";
import { nameSchema } from "../../../schemas/graph.ts";
import { actorOf } from "../actor.ts";
import { RUNS_REMOVED } from "../audit/erasures.ts";
import { scan } from "../audit/scan.ts";
import { adminEntry } from "../audit/seal.ts";
import type { Core } from "../core.ts";
import { firstIdAt } from "../ids.ts";
import type { RunRecord } from "../ports/records.ts";
import type { RunRemoval, Slice, Store } from "../ports/store.ts";

/** A family is never split, so a commit may hold more. */
const RUNS_PER_COMMIT = 100;

export const pruneOptionsSchema = z.strictObject({
  olderThan: retentionSchema,
  dryRun: z.boolean().optional(),
  credential: nameSchema.default("library"),
});

export interface Pruning {
  /** Runs that last changed longer ago than this are removed. */
  olderThanMs: number;
  /** Only counts. */
  dryRun?: boolean;
  /** Who the audit names. */
  credential: string;
  signal?: AbortSignal;
}

/**
 * Removes old completed and cancelled runs with their descendants, and says how many. Each commit names its runs in the
 * history, which is what lets the audit accept their erased entries. Of two processes that race, one removes a run.
 */
export async function prune(
  { store, clock }: Core,
  { olderThanMs, dryRun, credential, signal }: Pruning,
): Promise<number> {
  const cutoff = clock.now() - olderThanMs;
  let removed = 0;
  const remove = async (tenant: string, runs: RunRecord[], removeRuns: RunRemoval[]): Promise<void> => {
    if (runs.length === 0) return;
    const event = {
      event: RUNS_REMOVED,
      endedBefore: new Date(cutoff).toISOString(),
      runs: runs.map(({ id, graphId, status, step }) => ({ id, graphId, status, steps: step })),
    };
    const by = actorOf({ user: "retention", tenant, credential });
    const history = [adminEntry(by, new Date(clock.now()).toISOString(), event, {})];
    if (dryRun || (await store.commit({ removeRuns, history })) === "committed") removed += runs.length;
  };
  for (const tenant of await store.listTenants()) {
    let runs: RunRecord[] = [];
    let removals: RunRemoval[] = [];
    for await (const root of endedRoots(store, tenant, cutoff, signal)) {
      const family = await familyOf(store, root);
      if (!family.every((run) => isRemovable(run, cutoff))) continue;
      runs = runs.concat(family);
      removals = removals.concat(await removalsOf(store, root, family));
      if (runs.length >= RUNS_PER_COMMIT) await remove(tenant, runs.splice(0), removals.splice(0));
    }
    await remove(tenant, runs, removals);
  }
  return removed;
}

/** A failed root can still be retried, so it stays until someone cancels it. */
async function* endedRoots(
  store: Store,
  tenant: string,
  cutoff: number,
  signal?: AbortSignal,
): AsyncGenerator<RunRecord> {
  for (const status of ["completed", "cancelled"] as const) {
    const read = (slice: Slice): Promise<RunRecord[]> => store.listRuns(tenant, { ...slice, status });
    for await (const run of scan(read, ({ id }) => id, firstIdAt("run", cutoff))) {
      if (signal?.aborted) return;
      if (run.parentId === null && isRemovable(run, cutoff)) yield run;
    }
  }
}

function isRemovable({ status, unresolved, updatedAt }: RunRecord, cutoff: number): boolean {
  return status !== "running" && status !== "paused" && !unresolved && Date.parse(updatedAt) < cutoff;
}

async function familyOf(store: Store, root: RunRecord): Promise<RunRecord[]> {
  const family = [root];
  for (const { tenant, id: parentId } of family) {
    const read = (slice: Slice): Promise<RunRecord[]> => store.listRuns(tenant, { ...slice, parentId });
    for await (const child of scan(read, ({ id }) => id)) family.push(child);
  }
  return family;
}

async function removalsOf(store: Store, { tenant, id: rootId }: RunRecord, family: RunRecord[]): Promise<RunRemoval[]> {
  const removals = new Map(
    family.map(({ id, step }): [string, RunRemoval] => [id, { tenant, id, step, requestIds: [] }]),
  );
  const run = { id: rootId, rootId };
  for await (const { request } of scan(
    (slice: Slice) => store.listRequests(tenant, { ...slice, run }),
    (row) => row.request.id,
  )) {
    removals.get(request.runId)?.requestIds.push(request.id);
  }
  return [...removals.values()];
}
