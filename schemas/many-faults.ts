import { z } from "zod";
import { isObject, own } from "./json.ts";

const SMALL_VALUES = 5000;
const ENOUGH_FAULTS = 500;

type Issue = z.core.$ZodIssue;
type Part = [key: PropertyKey, schema: z.core.$ZodType, value: unknown];

/**
 * The first faults of a large value that is full of them, or else undefined. Zod would list them all, at hundreds of
 * bytes each, and 4 MiB of JSON can hold two million. So the items of its lists are tried one at a time first.
 */
export function manyFaults(
  schema: z.core.$ZodType,
  value: unknown,
  issuesOf: (schema: z.core.$ZodType, value: unknown) => Issue[],
): Issue[] | undefined {
  if (roomAfter(value, SMALL_VALUES) > 0) return undefined;
  const found: Issue[] = [];
  const visit = (outer: z.core.$ZodType, whole: unknown, path: PropertyKey[]): void => {
    for (const [key, inner, part] of partsOf(outer, whole)) {
      const before = found.length;
      visit(inner, part, [...path, key]);
      if (found.length === before) {
        for (const issue of issuesOf(inner, part)) found.push({ ...issue, path: [...path, key, ...issue.path] });
      }
      if (found.length >= ENOUGH_FAULTS) return;
    }
  };
  visit(schema, value, []);
  return found.length >= ENOUGH_FAULTS ? found : undefined;
}

function* partsOf(schema: z.core.$ZodType, value: unknown): Generator<Part> {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) yield* partsOf(schema.unwrap(), value);
  else if (schema instanceof z.ZodUnion && Array.isArray(value)) {
    const [list, other] = schema.options.filter((option) => option instanceof z.ZodArray);
    if (list && !other) yield* partsOf(list, value);
  } else if (schema instanceof z.ZodArray && Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield [index, schema.element, item];
  } else if ((schema instanceof z.ZodObject || schema instanceof z.ZodRecord) && isObject(value)) {
    for (const key of Object.keys(value)) {
      const inner = schema instanceof z.ZodRecord ? schema.valueType : own<z.core.$ZodType>(schema.shape, key);
      if (inner) yield [key, inner, value[key]];
    }
  }
}

/** Counts values no further than `room`. What is not plain data, such as a tool's Zod schema, counts as one. */
function roomAfter(value: unknown, room: number, depth = 0): number {
  let left = room - 1;
  const isPlain = isObject(value) && Object.getPrototypeOf(value) === Object.prototype;
  if (depth > 16 || !(isPlain || Array.isArray(value))) return left;
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    if (left <= 0) break;
    left = roomAfter(item, left, depth + 1);
  }
  return left;
}
