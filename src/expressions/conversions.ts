import { parseDuration } from "../../schemas/duration.ts";
import { Failure } from "./failure.ts";
import { exact } from "./numbers.ts";
import { preview } from "./wording.ts";

const MAX_LENGTH = 64;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const TIMESTAMP = /^(\d{4}-\d\d-\d\d)(?:T((?:[01]\d|2[0-3]):\d\d:\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d))?$/;

function unreadable(text: string, expected: string): Failure {
  return new Failure(() => `${preview(text)} is not ${expected}.`);
}

/** Stricter than `Number`, which reads "" as 0 and "0x10" as 16. */
export function toNumber(value: number | string): number {
  if (typeof value === "number") return value;
  if (value.length > MAX_LENGTH || !DECIMAL.test(value)) throw unreadable(value, 'a number such as "12.50"');
  return exact(Number(value));
}

export function toBoolean(value: boolean | string): boolean {
  if (typeof value === "boolean") return value;
  if (["true", "True", "TRUE", "t", "1"].includes(value)) return true;
  if (["false", "False", "FALSE", "f", "0"].includes(value)) return false;
  throw unreadable(value, '"true" or "false"');
}

/** Milliseconds since 1970. A time must give its offset, so that the host's time zone never matters. */
export function timestampMs(text: string): number {
  const parts = text.length > MAX_LENGTH ? null : TIMESTAMP.exec(text.toUpperCase());
  const [, date, time = "00:00:00", fraction = "", offset = "Z"] = parts ?? [];
  const ms = date ? Date.parse(`${date}T${time}.${fraction.padEnd(3, "0").slice(0, 3)}${offset}`) : Number.NaN;
  // Date.parse rolls 30 February over into March.
  if (date && !Number.isNaN(ms) && new Date(date).getUTCDate() === Number(date.slice(8))) return ms;
  throw unreadable(text, 'a time such as "2030-01-31T09:00:00Z" or a date such as "2030-01-31"');
}

export function signedDurationMs(text: string): number {
  const negative = text.startsWith("-");
  const ms = parseDuration(negative ? text.slice(1) : text);
  if (ms === undefined) throw unreadable(text, 'a duration of at most ten years, such as "30s", "1h30m" or "2 days"');
  return negative ? 0 - ms : ms;
}
