import type { FailedNotification } from "../../../schemas/notification.ts";
import type { SendFailure } from "../ports/channel.ts";
import type { Item } from "../ports/records.ts";
import type { Parcel } from "./parcel.ts";

export const FAILED = "failed notification";

/** A parcel that was given up on. It is kept whole, so that it can be sent again. */
export type FailedItem = Item<{ parcel: Parcel; error: FailedNotification["error"]; failedAt: string }>;

export function failedItem(parcel: Parcel, { code, message }: SendFailure, now: number): Item {
  const value: FailedItem["value"] = { parcel, error: { code, message }, failedAt: new Date(now).toISOString() };
  const key = { tenant: parcel.notice.data.tenant, kind: FAILED, id: parcel.id };
  return { ...key, revision: 1, value: value as unknown as Item["value"] };
}

export function viewOf({ value: { parcel, error, failedAt } }: FailedItem): FailedNotification {
  const { id, channel, user = null, attempts, notice } = parcel;
  const { run, request } = notice.data;
  const about = { event: notice.type, graphId: run.graphId, runId: run.id, requestId: request?.id ?? null };
  return { id, channel, ...about, user, attempts, error, createdAt: notice.timestamp, failedAt };
}
