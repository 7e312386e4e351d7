import { z } from "zod";

const SECOND = 1000;
const DAY = 86_400 * SECOND;
const MAX_DURATION_MS = 3660 * DAY;

const UNITS: [RegExp, number][] = [
  [/^(ms|msecs?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, 60 * SECOND],
  [/^(h|hrs?|hours?)$/, 3600 * SECOND],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];
const ISO = /^p([\d.]+w)?([\d.]+d)?(?:t([\d.]+h)?([\d.]+m)?([\d.]+s)?)?$/;
const PART = /(\d+(?:\.\d+)?)\s*([a-z]+)\s*/y;

/**
 * Milliseconds in `500ms`, `48h`, `2 days`, `1h 30m` or `PT48H`, or undefined if the text is no duration. Months and
 * years are not durations: their length depends on the date.
 */
export function parseDuration(text: string): number | undefined {
  if (text.length > 64) return undefined;
  const lower = text.trim().toLowerCase();
  const parts = ISO.exec(lower)?.slice(1).join("") ?? lower;
  if (parts === "") return undefined;
  let total = 0;
  for (PART.lastIndex = 0; PART.lastIndex < parts.length; ) {
    const [, amount, unit = ""] = PART.exec(parts) ?? [];
    const size = UNITS.find(([pattern]) => pattern.test(unit))?.[1];
    if (size === undefined) return undefined;
    total += Number(amount) * size;
  }
  return total <= MAX_DURATION_MS ? Math.round(total) : undefined;
}

/** The length of a duration that `durationSchema` has accepted. */
export function durationMs(text: string): number {
  const ms = parseDuration(text);
  if (ms === undefined) throw new Error(`"${text}" is not a duration`);
  return ms;
}

const HINT = 'expected a duration of at most ten years, such as "500ms", "30s", "48h", "90 days" or "PT48H"';

export const durationSchema = z
  .string({ error: HINT })
  .refine((text) => parseDuration(text) !== undefined, { error: HINT })
  .meta({ description: "A duration such as 500ms, 30s, 48h, 2 days or PT48H" });

export const timeoutSchema = durationSchema.refine((text) => parseDuration(text) !== 0, {
  error: "expected more than zero",
});

/** The floor keeps "6m", which is six minutes, from passing for six months. */
export const retentionSchema = durationSchema.refine((text) => (parseDuration(text) ?? DAY) >= DAY, {
  error: 'expected at least a day, such as "90d"',
});
