import { CountersignError } from "../../schemas/errors.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { Clock } from "../engine/ports/clock.ts";

const MAX_BUCKETS = 50_000;

/** Spends one request of the named allowance, or refuses with `rate_limited`. */
export type RateLimit = (name: string) => void;

/** A token bucket for each name. Beyond `maxBuckets`, the one unused for longest is forgotten, which refills it. */
export function createRateLimit(limits: Limits, clock: Clock, maxBuckets = MAX_BUCKETS): RateLimit {
  const { requestsPerSecond, requestBurst } = limits;
  const buckets = new Map<string, { tokens: number; at: number }>();
  return (name) => {
    const now = clock.now();
    const bucket = buckets.get(name) ?? { tokens: requestBurst, at: now };
    const earned = (Math.max(0, now - bucket.at) * requestsPerSecond) / 1000;
    const tokens = Math.min(requestBurst, bucket.tokens + earned);
    buckets.delete(name);
    buckets.set(name, { tokens: tokens >= 1 ? tokens - 1 : tokens, at: now });
    if (buckets.size > maxBuckets) buckets.delete(buckets.keys().next().value ?? name);
    if (tokens >= 1) return;
    const retryAfterSeconds = Math.ceil((1 - tokens) / requestsPerSecond);
    throw new CountersignError(
      "rate_limited",
      `Too many requests: more than ${requestsPerSecond} a second (limit requestsPerSecond) after a burst of ` +
        `${requestBurst} (limit requestBurst). Try again in ${retryAfterSeconds} s.`,
      { retryAfterSeconds },
    );
  };
}
