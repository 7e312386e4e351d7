import { isObject, type Json } from "../../schemas/json.ts";
import { print } from "./print.ts";
import type { Expr } from "./syntax.ts";
import type { Kind } from "./values.ts";

const MAX_VALUE_LENGTH = 60;

export function cut(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** Puts the expression in front of a message about it. */
export function about(source: string, message: string): string {
  return `In \`${cut(source, 200)}\`: ${message}`;
}

export function nameOf(expr: Expr): string {
  return cut(print(expr), 80);
}

/** The start of a value. Takes the same short time whatever its size, which is why an object's keys are not listed. */
export function preview(value: Json, room: number = MAX_VALUE_LENGTH): string {
  if (typeof value === "string") return JSON.stringify(cut(value, Math.max(room, 8)));
  if (isObject(value)) return "{…}";
  if (!Array.isArray(value)) return String(value);
  let text = "";
  for (const item of value) {
    if (text !== "") text += ", ";
    if (text.length >= room) return `[${text}…]`;
    text += preview(item, room - text.length - 2);
  }
  return `[${text}]`;
}

const KIND_NAMES: Record<Kind, string> = {
  null: "null",
  boolean: "a boolean",
  number: "a number",
  string: "a string",
  array: "a list",
  object: "an object",
};

/** Such as "a string or a list". */
export function describeKinds(kinds: readonly Kind[]): string {
  const named = kinds.length > 1 ? kinds.filter((kind) => kind !== "null") : kinds;
  return named.map((kind) => KIND_NAMES[kind]).join(" or ");
}
