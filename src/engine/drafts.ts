import type { DraftRecord } from "./ports/records.ts";
import type { Slice, Store } from "./ports/store.ts";

/** A deleted draft leaves an empty record, so that its revisions go on counting and none ever means two things. */
export function unlessDeleted(record: DraftRecord | undefined): DraftRecord | undefined {
  return record?.deleted ? undefined : record;
}

/** Reads on past deleted drafts until the slice is full. */
export async function listDrafts(store: Store, tenant: string, slice: Slice): ReturnType<Store["listDrafts"]> {
  const found: Omit<DraftRecord, "graph">[] = [];
  for (let { after } = slice; found.length < slice.limit; ) {
    const batch = await store.listDrafts(tenant, { ...slice, after });
    found.push(...batch.filter(({ deleted }) => !deleted));
    if (batch.length < slice.limit) break;
    after = batch.at(-1)?.id;
  }
  return found.slice(0, slice.limit);
}
