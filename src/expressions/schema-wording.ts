import type { Json } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";

const MAX_QUOTED_LENGTH = 60;
const MAX_LISTED = 12;

/** A value as JSON, cut short if it is long. */
export function quote(value: Json): string {
  const text = JSON.stringify(typeof value === "string" ? value.slice(0, MAX_QUOTED_LENGTH) : value);
  return text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH).replace(/\p{Cs}$/u, "")}…` : text;
}

/** The place of a key or an index below another place: `input.lines[0]["unit price"]`. */
export function below(place: string, key: string | number): string {
  return typeof key === "string" && /^[A-Za-z_$][\w$]{0,59}$/.test(key) ? `${place}.${key}` : `${place}[${quote(key)}]`;
}

export function describeType(type: string): string {
  if (type === "null") return type;
  return `${/^[aeiou]/.test(type) ? "an" : "a"} ${type}`;
}

export function describeValue(value: Json | undefined): string {
  if (value === null || value === undefined || typeof value === "boolean") return String(value);
  if (typeof value === "object") return Array.isArray(value) ? "an array" : "an object";
  return `the ${typeof value} ${typeof value === "string" ? quote(value) : value}`;
}

/** `a, b or c`, without repeats. */
export function either(choices: string[]): string {
  const all = [...new Set(choices)];
  const shown = all.length > MAX_LISTED ? [...all.slice(0, MAX_LISTED), `${all.length - MAX_LISTED} more`] : all;
  return [shown.slice(0, -1).join(", "), shown.at(-1)].filter(Boolean).join(" or ");
}

export function unknownKey(place: string, key: string, known: string[]): string {
  const shown = known.slice(0, MAX_LISTED).map((name) => name.slice(0, MAX_QUOTED_LENGTH));
  const listed = ` Known keys: ${shown.join(", ")}${known.length > MAX_LISTED ? ", …" : "."}`;
  return `${place} has an unknown key ${quote(key)}.${didYouMean(key, known) || (known.length ? listed : " Remove it.")}`;
}

export function missingKey(place: string, key: string): string {
  return `${below(place, key)} is missing. Add it.`;
}
