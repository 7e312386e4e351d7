import { charge } from "../../schemas/allowance.ts";
import { isObject, type Json, type JsonObject, type JsonSchema, own } from "../../schemas/json.ts";
import { buildCheck } from "./schema-check.ts";
import { indexSchema, type SchemaIndex } from "./schema-index.ts";
import { linearPattern } from "./schema-pattern.ts";
import { below, describeType, either, missingKey, quote, unknownKey } from "./schema-wording.ts";

const MAX_MISFITS = 10;
const MAX_COMPARISONS = 10_000;
const MAX_DEPTH = 64;
const COMPARING_WORK = 30;

interface Fit {
  given: SchemaIndex;
  wanted: SchemaIndex;
  root: JsonSchema;
  comparisonsLeft: number;
  /** The pairs being compared further up. Meeting one again means that both schemas are recursive. */
  open: [JsonSchema, JsonSchema][];
}

/**
 * A sentence for each way in which a value of type `given` certainly does not fit `wanted`. What might fit is left to the
 * check at run time: an unknown type, or a union with one member that fits. A declared property or item is judged as if
 * it were present, a `number` never fits an `integer`, and a property with a `default` is never missing.
 *
 * @example
 * misfit({ type: "string" }, { type: "number" }, "args.amount"); // ["args.amount must be a number, but is a string."]
 */
export function misfit(given: JsonSchema, wanted: JsonSchema, name: string): string[] {
  const indexes = { given: indexSchema(given), wanted: indexSchema(wanted) };
  const fit: Fit = { ...indexes, root: wanted, comparisonsLeft: MAX_COMPARISONS, open: [] };
  return [...new Set(compare(given, wanted, name, fit))].slice(0, MAX_MISFITS);
}

function compare(given: Json | undefined, wanted: Json | undefined, place: string, fit: Fit): string[] {
  if (wanted === false && given !== false) return [`${place} is not allowed. Remove it.`];
  if (!isObject(given) || !isObject(wanted) || fit.comparisonsLeft-- <= 0) return [];
  if (fit.open.length > MAX_DEPTH || fit.open.some(([a, b]) => a === given && b === wanted)) return [];
  charge(COMPARING_WORK);
  fit.open.push([given, wanted]);
  const misfits = compareGiven(given, wanted, place, fit);
  fit.open.pop();
  return misfits;
}

/** Takes `given` apart until one constant or one plain schema is left. */
function compareGiven(given: JsonSchema, wanted: JsonSchema, place: string, fit: Fit): string[] {
  if (given.const !== undefined) {
    return checkConstant(given.const, wanted, place, fit) ?? compareWanted(shapeOf(given.const), wanted, place, fit);
  }
  if (Array.isArray(given.enum) && given.enum.length > 0) {
    const values = given.enum;
    const mayFit = (value: Json): boolean => compare({ const: value }, wanted, place, fit).length === 0;
    if (values.some(mayFit)) return [];
    const first = compare({ const: values[0] ?? null }, wanted, place, fit);
    return [`${place} can only be ${either(values.map(quote))}, and none of these fits. ${first[0] ?? ""}`.trim()];
  }
  const misfits = partsOf(given, fit.given).flatMap((part) => compare(part, wanted, place, fit));
  const members = membersOf(given).map((member) => compare(member, wanted, place, fit));
  if (members.every((found) => found.length > 0)) misfits.push(...(members[0] ?? []));
  return misfits.length > 0 ? misfits : compareWanted(given, wanted, place, fit);
}

function compareWanted(given: JsonSchema, wanted: JsonSchema, place: string, fit: Fit): string[] {
  const [have, want] = [typesOf(given), typesOf(wanted)];
  const wrongType = (types: string[]): string[] => [
    `${place} must be ${either(types.map(describeType))}, but is ${either(have.map(describeType))}.`,
  ];
  if (areDisjoint(have, want)) return wrongType(want);
  const misfits = partsOf(wanted, fit.wanted).flatMap((part) => compare(given, part, place, fit));
  const members = membersOf(wanted);
  const results = members.map((member) => compare(given, member, place, fit));
  if (members.length > 0 && results.every((found) => found.length > 0)) {
    const near = results.filter((_, i) => !areDisjoint(have, typesOf(members[i])));
    misfits.push(...(near.sort((a, b) => a.length - b.length)[0] ?? wrongType(members.flatMap(typesOf))));
  }
  // The insides settle it only if no other type could get through.
  const shared = have.filter((type) => !areDisjoint([type], want));
  if (shared.every((type) => type === "object")) misfits.push(...compareProperties(given, wanted, place, fit));
  if (shared.every((type) => type === "array")) misfits.push(...compareItems(given, wanted, place, fit));
  return misfits;
}

function compareProperties(given: JsonSchema, wanted: JsonSchema, place: string, fit: Fit): string[] {
  const [have, want] = [objectOr(given.properties), objectOr(wanted.properties)];
  const patterns = Object.keys(objectOr(wanted.patternProperties));
  const misfits = Object.entries(have).flatMap(([key, type]) => {
    if (Object.hasOwn(want, key)) return compare(type, own(want, key), below(place, key), fit);
    if (type === false || patterns.some((pattern) => mayMatch(pattern, key))) return [];
    if (wanted.additionalProperties === false) return [unknownKey(place, key, Object.keys(want))];
    return compare(type, wanted.additionalProperties, below(place, key), fit);
  });
  if (given.additionalProperties !== false || given.patternProperties) return misfits;
  const missing = listOr(wanted.required)
    .map(String)
    .filter((key) => !Object.hasOwn(have, key) && objectOr(own(want, key)).default === undefined);
  return [...misfits, ...missing.map((key) => missingKey(place, key))];
}

function compareItems(given: JsonSchema, wanted: JsonSchema, place: string, fit: Fit): string[] {
  if (given.maxItems === 0) return [];
  const [have, want] = [itemsOf(given), itemsOf(wanted)];
  const misfits = Array.from({ length: Math.max(have.first.length, want.first.length) }, (_, i) =>
    compare(have.first[i] ?? have.rest, want.first[i] ?? want.rest, below(place, i), fit),
  ).flat();
  // Items past the listed ones need not exist.
  const isList = have.first.length + want.first.length === 0 && have.rest !== undefined;
  return isList ? compare(have.rest, want.rest, `${place}[]`, fit) : misfits;
}

const constantChecks = new WeakMap<JsonSchema, ReturnType<typeof buildCheck> | undefined>();

/** Undefined if `wanted` cannot judge it: a part that refers to the rest, or a pattern that only runs natively. */
function checkConstant(value: Json, wanted: JsonSchema, place: string, fit: Fit): string[] | undefined {
  if (wanted !== fit.root && /"\$(ref|dynamicRef)":/.test(JSON.stringify(wanted))) {
    const parts = partsOf(wanted, fit.wanted).flatMap((part) => compare({ const: value }, part, place, fit));
    return parts.length > 0 ? parts : undefined;
  }
  if (!constantChecks.has(wanted)) {
    try {
      constantChecks.set(wanted, buildCheck(wanted, { defaults: true }));
    } catch {
      // A spent allowance says nothing of the schema, and so must not be remembered.
      charge(0);
      constantChecks.set(wanted, undefined);
    }
  }
  const verdict = constantChecks.get(wanted)?.(value, place);
  if (verdict?.kind === "invalid") return verdict.faults;
  // After one check that used up its budget, the others could each take as long.
  if (verdict?.kind === "too_costly") fit.comparisonsLeft = 0;
  return verdict && [];
}

function shapeOf(value: Json): JsonSchema {
  if (Array.isArray(value)) return { type: "array", prefixItems: value.map((item) => ({ const: item })), items: false };
  if (!isObject(value)) return { type: typeOf(value) };
  const properties = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, { const: item }]));
  return { type: "object", properties, additionalProperties: false };
}

function typeOf(value: Json): string {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return Number.isInteger(value) ? "integer" : typeof value;
}

/** Empty if the schema does not say. */
function typesOf(schema: Json | undefined): string[] {
  if (!isObject(schema)) return [];
  if (schema.type !== undefined) return [schema.type, schema.nullable === true ? "null" : []].flat().map(String);
  const values = schema.const === undefined ? listOr(schema.enum) : [schema.const];
  return values.map((value) => (typeof value === "number" ? "number" : typeOf(value)));
}

function areDisjoint(have: string[], want: string[]): boolean {
  const fits = (type: string): boolean => want.includes(type) || (type === "integer" && want.includes("number"));
  return have.length > 0 && want.length > 0 && !have.some(fits);
}

/** Schemas that all hold as well as this one. */
function partsOf(schema: JsonSchema, index: SchemaIndex): Json[] {
  const target = typeof schema.$ref === "string" ? index.resolve(schema.$ref, schema) : undefined;
  return [...listOr(schema.allOf), ...(target === undefined ? [] : [target])];
}

/** Schemas of which one holds. */
function membersOf(schema: JsonSchema): Json[] {
  return listOr(schema.anyOf ?? schema.oneOf);
}

function itemsOf(schema: JsonSchema): { first: Json[]; rest: Json | undefined } {
  if (Array.isArray(schema.items)) return { first: schema.items, rest: schema.additionalItems };
  return { first: listOr(schema.prefixItems), rest: schema.items };
}

function mayMatch(pattern: string, key: string): boolean {
  try {
    return linearPattern(pattern).test(key);
  } catch {
    return true;
  }
}

function objectOr(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}

function listOr(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}
