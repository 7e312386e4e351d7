import { CountersignError } from "../../../schemas/errors.ts";
import type { Item, ItemKey, RunRecord } from "../ports/records.ts";
import type { Store } from "../ports/store.ts";

/** A business key, and where it is unique. */
export interface KeyScope {
  tenant: string;
  graphId: string;
  key: string;
}

/** The run that has this key and has not ended. A failed run keeps its key, since it can be retried. */
export async function holderOf(store: Store, scope: KeyScope): Promise<RunRecord | undefined> {
  return openRunOf(store, await store.getItem(itemKeyOf(scope)));
}

/**
 * The revision that gives a key to a new run, for that run's first commit. The item names the latest run with the key
 * and is never removed: ending a run costs no write, and of two starts that saw the key free only one can revise it.
 */
export async function claimKey(store: Store, scope: KeyScope, runId: string): Promise<Item> {
  const itemKey = itemKeyOf(scope);
  const item = await store.getItem(itemKey);
  if (await openRunOf(store, item)) {
    throw new CountersignError(
      "key_in_use",
      `A run of "${scope.graphId}" with the key "${scope.key}" has not ended. Let it finish, or cancel it.`,
    );
  }
  return { ...itemKey, revision: (item?.revision ?? 0) + 1, value: { runId } };
}

async function openRunOf(store: Store, item: Item | undefined): Promise<RunRecord | undefined> {
  const run = item && (await store.getRun(item.tenant, String(item.value.runId)));
  return run?.status === "completed" || run?.status === "cancelled" ? undefined : run;
}

function itemKeyOf({ tenant, graphId, key }: KeyScope): ItemKey {
  return { tenant, kind: "business key", id: JSON.stringify([graphId, key]) };
}
