import { isObject, type Json, type JsonSchema, own } from "../../schemas/json.ts";
import type { Scalar } from "./types.ts";
import { ALL_KINDS, type Kind, kindOf } from "./values.ts";

// What the checker knows about a value is a JSON Schema. It reads a few keywords, and takes the rest to allow anything.

export const ANY: JsonSchema = Object.freeze({});
export const BOOLEAN: JsonSchema = Object.freeze({ type: "boolean" });
export const INTEGER: JsonSchema = Object.freeze({ type: "integer" });
export const NUMBER: JsonSchema = Object.freeze({ type: "number" });
export const STRING: JsonSchema = Object.freeze({ type: "string" });

const MAX_TYPE_PARTS = 2000;

function typeNameOf(value: Json): string {
  return Number.isInteger(value) ? "integer" : kindOf(value);
}

function typeNames(type: JsonSchema): Json[] | undefined {
  if (type.type === undefined) {
    const values = valuesOf(type);
    return values && summarise(values).typeNames;
  }
  const names = Array.isArray(type.type) ? type.type : [type.type];
  return names.every((name) => name === "integer" || ALL_KINDS.includes(name as Kind)) ? names : undefined;
}

/** The values that `const` or `enum` allow, if the schema has either. */
export function valuesOf(type: JsonSchema): Json[] | undefined {
  if (type.const !== undefined) return [type.const];
  return Array.isArray(type.enum) ? type.enum : undefined;
}

/** A long enum may be compared with every item of a long list. */
const summaries = new WeakMap<Json[], { members: Set<Json>; typeNames: string[] }>();

function summarise(values: Json[]): { members: Set<Json>; typeNames: string[] } {
  const summary = summaries.get(values) ?? {
    members: new Set(values),
    typeNames: [...new Set(values.map(typeNameOf))],
  };
  summaries.set(values, summary);
  return summary;
}

export function isAmong(value: Scalar, values: Json[]): boolean {
  return summarise(values).members.has(value);
}

export function kindsOf(type: JsonSchema): readonly Kind[] {
  const names = typeNames(type);
  if (!names?.length) return ALL_KINDS;
  return ALL_KINDS.filter((kind) => names.includes(kind) || (kind === "number" && names.includes("integer")));
}

export function mayBe(type: JsonSchema, wanted: readonly Kind[]): boolean {
  return kindsOf(type).some((kind) => wanted.includes(kind));
}

/** The type of a sum, a product or a minimum of these. */
export function numberType(operands: JsonSchema[]): JsonSchema {
  const whole = operands.every((type) => typeNames(type)?.every((name) => name === "integer" || name === "null"));
  return whole ? INTEGER : NUMBER;
}

export function itemType(list: JsonSchema): JsonSchema {
  return isObject(list.items) && list.prefixItems === undefined ? list.items : ANY;
}

export function propertiesOf(object: JsonSchema): JsonSchema {
  return isObject(object.properties) ? object.properties : ANY;
}

/** The type of one property, or of any property if its key is not known. */
export function propertyType(object: JsonSchema, key: string | undefined): JsonSchema {
  if (key === undefined && object.properties !== undefined) return ANY;
  const declared = key === undefined ? undefined : own(propertiesOf(object), key);
  const type = declared ?? (object.patternProperties === undefined ? object.additionalProperties : undefined);
  return isObject(type) ? type : ANY;
}

export function scalarType(value: Scalar): JsonSchema {
  return { type: typeNameOf(value), const: value };
}

export function listType(items: JsonSchema[], constant?: Json): JsonSchema {
  return { type: "array", items: unionOf(items), ...(constant === undefined ? {} : { const: constant }) };
}

export function objectType(properties: [string, JsonSchema][], constant?: Json): JsonSchema {
  return {
    type: "object",
    properties: Object.fromEntries(properties),
    required: properties.map(([key]) => key),
    additionalProperties: false,
    ...(constant === undefined ? {} : { const: constant }),
  };
}

/** A type that allows whatever one of these does. */
export function unionOf(types: JsonSchema[]): JsonSchema {
  const distinct = [...new Set(types)];
  if (distinct.length <= 1) return distinct[0] ?? ANY;
  const names = distinct.map(typeNames);
  if (!names.every((name) => name !== undefined)) return ANY;
  const merged = new Set(names.flat());
  if (merged.has("number")) merged.delete("integer");
  const type = merged.size > 1 ? [...merged] : [...merged][0];
  if (type === undefined) return ANY;
  if (type === "array") return listType(distinct.filter(mayHaveItems).map(itemType));
  const values = distinct.map(valuesOf);
  if (merged.has("array") || merged.has("object") || !values.every((list) => list !== undefined)) return { type };
  return { type, enum: [...new Set(values.flat())] };
}

function mayHaveItems(list: JsonSchema): boolean {
  return !Array.isArray(list.const) || list.const.length > 0;
}

/** Forgets the detail of a very large type. A chain of `map` calls can multiply the size of one at each link. */
export function bounded(type: JsonSchema): JsonSchema {
  let partsLeft = MAX_TYPE_PARTS;
  const fits = (part: Json): boolean =>
    --partsLeft >= 0 && (typeof part !== "object" || part === null || Object.values(part).every(fits));
  if (fits(type)) return type;
  return type.type === undefined ? ANY : { type: type.type };
}
