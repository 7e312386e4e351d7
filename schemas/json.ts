import { z } from "zod";

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };
export type JsonSchema = JsonObject;

/**
 * These pass values through untouched: Zod's own record and JSON types copy them and drop `__proto__` keys. The engine
 * checks that a value is plain JSON at its doors, with `jsonProblem`.
 */
export const jsonValue = z.unknown() as z.ZodType<Json, Json>;
export const jsonObject = z
  .unknown()
  .refine(isObject, { error: "expected an object" })
  .meta({ type: "object" }) as unknown as z.ZodType<JsonObject, JsonObject>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Reads a key that a user chose, so that `constructor` and the like are not found on the prototype. */
export function own<T>(record: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

export function without<T>(record: Readonly<Record<string, T>>, key: string): Record<string, T> {
  const { [key]: _removed, ...rest } = record;
  return rest;
}

/** JSON with sorted keys, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(",")}]`;
  if (!isObject(value)) return JSON.stringify(value) ?? "null";
  let members = "";
  for (const key of Object.keys(value).sort()) {
    if (value[key] !== undefined) members += `${members && ","}${JSON.stringify(key)}:${canonicalJson(value[key])}`;
  }
  return `{${members}}`;
}

/** A deep copy of plain JSON. It is several times as quick as `structuredClone`, and shares strings. */
export function copyJson<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copyJson) as T;
  if (!isObject(value)) return value;
  // Spreading makes `__proto__` an own key, which can then be assigned like any other.
  const copy: JsonObject = { ...value };
  for (const key of Object.keys(copy)) if (typeof copy[key] === "object") copy[key] = copyJson(copy[key]);
  return copy as T;
}

/** Says where and why a value would not survive being stored as JSON. A property that is `undefined` counts as absent. */
export function jsonProblem(value: unknown, maxDepth: number, name: string): string | undefined {
  const path = [name];
  const visit = (item: unknown): string | undefined => {
    if (item === null || typeof item === "string" || typeof item === "boolean") return undefined;
    if (typeof item === "number") return Number.isFinite(item) ? undefined : `is ${item}, which JSON cannot hold`;
    if (typeof item !== "object") return `is of type ${typeof item}, which JSON cannot hold`;
    if (path.length > maxDepth) return `is nested deeper than ${maxDepth} levels (limit maxJsonDepth)`;
    const list = Array.isArray(item);
    const prototype = Object.getPrototypeOf(item);
    if (!list && prototype !== null && Object.getPrototypeOf(prototype) !== null) {
      return `is a ${prototype.constructor?.name ?? "class instance"}, not plain JSON`;
    }
    for (const [key, child] of list ? item.entries() : Object.entries(item)) {
      if (child === undefined && !list) continue;
      path.push(String(key));
      const problem = visit(child);
      if (problem) return problem;
      path.pop();
    }
    return undefined;
  };
  const problem = visit(value);
  return problem && `${path.slice(0, 8).join(".")} ${problem}`;
}
