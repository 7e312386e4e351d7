import { digestOf } from "../digest.ts";
import type { SendFailure } from "../ports/channel.ts";
import type { Parcel } from "./parcel.ts";

const MIN_WAIT_MS = 5000;
const MAX_WAIT_MS = 3_600_000;
const MAX_JITTER = 0.25;

/**
 * When to try a parcel again, or undefined to give it up. Each wait is as long as all before it, so they double. The
 * jitter comes from the id, which spreads out parcels that failed together and still lets a run of the clock repeat.
 */
export function nextAttemptAt(
  parcel: Parcel,
  failure: SendFailure,
  retryForMs: number,
  now: number,
): number | undefined {
  const delayedMs = now - (parcel.delayedSince ?? now);
  if (!failure.retryable || delayedMs >= retryForMs) return undefined;
  const jitter = (MAX_JITTER * Number.parseInt(digestOf(parcel.id).slice(0, 4), 16)) / 0x10000;
  const waitMs = Math.min(Math.max(delayedMs, MIN_WAIT_MS), MAX_WAIT_MS) * (1 - jitter);
  return now + Math.ceil(Math.max(waitMs, failure.retryAfterMs ?? 0));
}
