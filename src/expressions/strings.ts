import { type Budget, COST } from "./budget.ts";
import { Failure } from "./failure.ts";

// CEL counts code points where JavaScript counts UTF-16 units. The two differ only in text that holds surrogates.
const SURROGATE = /[\ud800-\udfff]/;
/** Up to this length, V8 finds a substring in linear time. Beyond it, a search may compare all of it at each place. */
const MAX_LINEAR_SEARCH = 250;

function codePoints(text: string, budget: Budget): string | string[] {
  budget.spendOnText(text.length);
  if (!SURROGATE.test(text)) return text;
  budget.spend(text.length);
  return Array.from(text);
}

export function lengthOf(text: string, budget: Budget): number {
  return codePoints(text, budget).length;
}

export function substring(text: string, start: number, end: number | undefined, budget: Budget): string {
  const points = codePoints(text, budget);
  const stop = end ?? points.length;
  if (!Number.isInteger(start) || !Number.isInteger(stop) || start < 0 || start > stop || stop > points.length) {
    throw new Failure(() => `The range from ${start} to ${stop} is not within a string of size ${points.length}.`);
  }
  const part = points.slice(start, stop);
  return typeof part === "string" ? part : part.join("");
}

function spendOnSearch(text: string, part: string, budget: Budget): void {
  const comparisons = part.length > MAX_LINEAR_SEARCH ? Math.max(0, text.length - part.length) * part.length : 0;
  budget.spendOnText(2 * text.length + part.length + comparisons);
}

export function includes(text: string, part: string, budget: Budget): boolean {
  spendOnSearch(text, part, budget);
  return text.includes(part);
}

export function indexOf(text: string, part: string, from: number, budget: Budget): number {
  const rest = from === 0 ? text : substring(text, from, undefined, budget);
  spendOnSearch(rest, part, budget);
  const at = rest.indexOf(part);
  return at < 0 ? -1 : from + lengthOf(rest.slice(0, at), budget);
}

/** At most `limit` pieces, the last of which holds the rest. A negative limit is none. */
export function split(text: string, separator: string, limit: number, budget: Budget): string[] {
  if (!Number.isInteger(limit)) throw new Failure(() => `The limit must be a whole number, not ${limit}.`);
  if (limit === 0 || (text === "" && separator === "")) return [];
  spendOnSearch(text, separator, budget);
  const pieces: string[] = [];
  let start = 0;
  while (pieces.length + 1 !== limit) {
    const end = separator === "" ? endOfCodePoint(text, start) : text.indexOf(separator, start);
    if (end < 0 || end === text.length) break;
    budget.spend(COST.allocation);
    pieces.push(text.slice(start, end));
    start = end + separator.length;
  }
  pieces.push(text.slice(start));
  return pieces;
}

function endOfCodePoint(text: string, start: number): number {
  return start + ((text.codePointAt(start) ?? 0) > 0xffff ? 2 : 1);
}

export function join(pieces: string[], separator: string, budget: Budget): string {
  budget.spend(pieces.length);
  budget.spendOnText(pieces.reduce((length, piece) => length + piece.length + separator.length, 0));
  return pieces.join(separator);
}

/** Replaces the first `limit` occurrences, or all if it is negative. `$` means nothing special. */
export function replace(text: string, old: string, replacement: string, limit: number, budget: Budget): string {
  if (old === "") throw new Failure(() => "replace() needs some text to look for, not an empty string.");
  return join(split(text, old, limit < 0 ? limit : limit + 1, budget), replacement, budget);
}

export function changeAsciiCase(text: string, to: "lower" | "upper", budget: Budget): string {
  const change = (part: string): string => (to === "lower" ? part.toLowerCase() : part.toUpperCase());
  budget.spendOnText(2 * text.length);
  if (!/[\u0080-\uffff]/.test(text)) return change(text);
  budget.spend(2 * text.length);
  return text.replace(to === "lower" ? /[A-Z]+/g : /[a-z]+/g, change);
}
