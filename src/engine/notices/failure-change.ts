import type { Change } from "../ports/store.ts";
import { nextAttemptAt } from "./backoff.ts";
import { failedItem } from "./failures.ts";
import type { NoticeCore } from "./notice-core.ts";
import { effectOf, type Parcel } from "./parcel.ts";
import type { Attempt } from "./sender.ts";

const RETRY_UNKNOWN_CHANNEL_FOR_MS = 3_600_000;

/** Puts a parcel off or, if trying again is of no use, moves it from the outbox to the list of failures. */
export function failureChange(
  core: NoticeCore,
  before: Parcel,
  { failure, tried }: Attempt & { kind: "failed" },
): Change {
  const now = core.clock.now();
  const parcel = { ...before, attempts: before.attempts + Number(tried), delayedSince: before.delayedSince ?? now };
  const { id: notification, channel, attempts, notice } = parcel;
  const retryForMs = core.channels.get(channel)?.retryForMs ?? RETRY_UNKNOWN_CHANNEL_FOR_MS;
  const dueAt = nextAttemptAt(parcel, failure, retryForMs, now);
  const { tenant, run } = notice.data;
  const fields = { notification, channel, tenant, runId: run.id, attempts, code: failure.code, error: failure.message };
  if (dueAt === undefined) {
    core.logger.warn(fields, "gave up on a notification");
    return { removeEffects: [notification], putItems: [failedItem(parcel, failure, now)] };
  }
  if (tried) core.logger.warn({ ...fields, retryInMs: dueAt - now }, "could not send a notification");
  return { putEffects: [effectOf(parcel, dueAt)] };
}
