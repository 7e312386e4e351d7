import { parseDuration } from "./duration.ts";

const DAY_MS = 86_400_000;
const MAX_MONTHS = 1200;

/** A length of time in which months and days are the calendar's, so that a day can have 23 or 25 hours. */
export interface Period {
  months: number;
  days: number;
  ms: number;
}

/** Reads `3 months`, `1 year 2 days`, `P1M`, and whatever `parseDuration` reads. */
export function parsePeriod(text: string): Period | undefined {
  if (text.length > 64) return undefined;
  const lower = text.trim().toLowerCase();
  const iso = /^p(?:(\d+)y)?(?:(\d+)m)?(?:(\d+)w)?(?:(\d+)d)?(?:t(.+))?$/.exec(lower);
  let rest = lower;
  const take = (unit: string): string | undefined => {
    const match = new RegExp(`(?<![\\d.])(\\d+)\\s*(?:${unit})(?![a-z])\\s*`).exec(rest);
    if (match) rest = rest.replace(match[0], "");
    return match?.[1];
  };
  const counts = iso?.slice(1, 5) ?? ["years?|y", "months?|mo", "weeks?|w", "days?|d"].map(take);
  if (iso) rest = iso[5] ? `pt${iso[5]}` : "";
  const [years = 0, months = 0, weeks = 0, days = 0] = counts.map((count) => Number(count ?? 0));
  const ms = rest === "" && counts.some(Boolean) ? 0 : parseDuration(rest);
  const period = { months: years * 12 + months, days: weeks * 7 + days, ms: ms ?? 0 };
  return ms !== undefined && period.months + period.days / 30 <= MAX_MONTHS ? period : undefined;
}

/** The moment a period after another, by the clocks of a time zone. A month after 31 January is February's last day. */
export function addPeriod(moment: number, { months, days, ms }: Period, timeZone = "UTC"): number {
  if (months + days === 0) return moment + ms;
  const wall = new Date(wallTimeOf(moment, timeZone));
  const dayOfMonth = wall.getUTCDate();
  wall.setUTCMonth(wall.getUTCMonth() + months + 1, 0);
  wall.setUTCDate(Math.min(dayOfMonth, wall.getUTCDate()) + days);
  return momentOf(wall.getTime(), timeZone) + ms;
}

const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)\s?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** Reads an ISO 8601 date or time. One without an offset needs a time zone: the server's own is never assumed. */
export function parseMoment(text: string, timeZone?: string): { moment: number } | { problem: string } {
  const [, date, time = "00:00", offset] = MOMENT.exec(text.trim()) ?? [];
  const wall = Date.parse(`${date}T${time}Z`);
  const quoted = JSON.stringify(text.slice(0, 40));
  const moment = offset ? Date.parse(`${date}T${time}${offset.toUpperCase()}`) : wall;
  if (Number.isNaN(moment) || !new Date(`${date}T00:00Z`).toISOString().startsWith(date ?? "")) {
    return { problem: `${quoted} is not a date and time such as "2030-03-31T09:00:00+02:00".` };
  }
  if (offset) return { moment };
  if (timeZone) return { moment: momentOf(wall, timeZone) };
  return { problem: `${quoted} does not say in which time zone it is. Add an offset such as Z, or give a timeZone.` };
}

export function isTimeZone(name: string): boolean {
  try {
    formatIn(name);
    return true;
  } catch {
    return false;
  }
}

/** What the clocks of a time zone show at a moment, as the moment at which UTC shows the same. */
export function wallTimeOf(moment: number, timeZone: string): number {
  return moment + offsetAt(moment, timeZone);
}

/** A time that the clocks show twice means the first; one that they skip means as much later as they jumped. */
export function momentOf(wall: number, timeZone: string): number {
  const candidates = [wall - DAY_MS, wall + DAY_MS].map((near) => wall - offsetAt(near, timeZone));
  return candidates.find((moment) => wallTimeOf(moment, timeZone) === wall) ?? candidates[0] ?? wall;
}

function offsetAt(moment: number, timeZone: string): number {
  const name =
    formatIn(timeZone)
      .formatToParts(moment)
      .find(({ type }) => type === "timeZoneName")?.value ?? "";
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+-])(\d+):(\d+)(?::(\d+))?/.exec(name) ?? [];
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

// Making one is slow, and there are only so many zones.
const formats = new Map<string, Intl.DateTimeFormat>();

function formatIn(timeZone: string): Intl.DateTimeFormat {
  const key = timeZone.toLowerCase();
  const format = formats.get(key) ?? new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  formats.set(key, format);
  return format;
}
