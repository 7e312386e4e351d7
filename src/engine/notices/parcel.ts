import type { JsonObject } from "../../../schemas/json.ts";
import type { Notice } from "../../../schemas/notification.ts";
import type { EffectRecord } from "../ports/records.ts";

/** A notice on its way through one channel. It is the payload of an effect, and so a stored format. */
export interface Parcel {
  id: string;
  channel: string;
  notice: Notice;
  /** Whom it is for. A personal channel's parcel starts without, and is split into one for each person. */
  user?: string;
  attempts: number;
  /** When it was first put off. */
  delayedSince?: number;
}

export function effectOf(parcel: Parcel, dueAt: number): EffectRecord {
  const { tenant, run } = parcel.notice.data;
  const payload = parcel as unknown as JsonObject;
  return { id: parcel.id, queue: "notices", tenant, rootId: run.rootId, runId: run.id, payload, dueAt };
}

export function parcelOf({ payload }: EffectRecord): Parcel {
  return payload as unknown as Parcel;
}
