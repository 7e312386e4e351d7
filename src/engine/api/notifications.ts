import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { demand } from "../actor.ts";
import { adminEntry } from "../audit/seal.ts";
import { FAILED, type FailedItem, viewOf } from "../notices/failures.ts";
import type { EffectRecord } from "../ports/records.ts";
import type { Slice } from "../ports/store.ts";
import { accept, acceptId, type Door, paged, timestamp } from "./door.ts";

export function notificationsApi(door: Door): Api["notifications"] {
  const { actor, store, courier } = door;
  const { tenant } = actor;
  const find = async (id: string): Promise<FailedItem> => {
    const item = await store.getItem({ tenant, kind: FAILED, id: acceptId(id, "notification id") });
    if (!item) throw new CountersignError("not_found", `There is no failed notification "${id}".`);
    return item as unknown as FailedItem;
  };
  const unlist = async (event: string, item: FailedItem, putEffects: EffectRecord[]): Promise<void> => {
    const { id, channel, event: notice, runId } = viewOf(item);
    const entry = adminEntry(actor, timestamp(door), { event, notificationId: id, channel, notice, about: runId }, {});
    await store.commit({ removeItems: [{ tenant, kind: FAILED, id }], putEffects, history: [entry] });
    courier.committed(putEffects);
  };
  return {
    async list(query = {}) {
      demand(actor, "list failed notifications", "operator", "auditor");
      const read = async (slice: Slice): Promise<FailedItem[]> =>
        (await store.listItems(tenant, FAILED, slice)) as unknown as FailedItem[];
      return paged(accept(door, pageQuerySchema, query, "query"), read, ({ id }) => id, viewOf);
    },
    async retry(id) {
      demand(actor, "send notifications again", "operator");
      const item = await find(id);
      const { delayedSince: _delayedSince, ...parcel } = item.value.parcel;
      await unlist("notification_retried", item, courier.post([parcel]));
    },
    async dismiss(id) {
      demand(actor, "dismiss notifications", "operator");
      await unlist("notification_dismissed", await find(id), []);
    },
  };
}
