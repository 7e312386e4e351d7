import { CountersignError } from "../../schemas/errors.ts";
import type { ItemKey } from "./ports/records.ts";
import type { Store } from "./ports/store.ts";

export function archiveKey(tenant: string, graphId: string): ItemKey {
  return { tenant, kind: "archived graph", id: graphId };
}

/** When a graph was archived, if it is. */
export async function archivedAt(store: Store, tenant: string, graphId: string): Promise<string | undefined> {
  return (await store.getItem(archiveKey(tenant, graphId)))?.value.at as string | undefined;
}

export async function refuseIfArchived(store: Store, tenant: string, graphId: string): Promise<void> {
  if ((await archivedAt(store, tenant, graphId)) === undefined) return;
  throw new CountersignError("wrong_status", `The graph "${graphId}" is archived. A designer can unarchive it.`);
}
