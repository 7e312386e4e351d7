import type { Schedule } from "../ports/triggers.ts";

/**
 * The latest moment after one time and no later than another. It halves the span rather than walk through it, so years
 * of missed moments cost a few dozen look-ups.
 */
export function latestMoment({ next }: Pick<Schedule, "next">, after: number, until: number): number | undefined {
  let latest = next(after);
  if (latest > until) return undefined;
  // No moment lies after `end` and up to `until`.
  for (let end = until; next(latest) <= end; ) {
    const middle = Math.floor((latest + end) / 2);
    const later = next(middle);
    if (later <= end) latest = later;
    else end = middle;
  }
  return latest;
}
