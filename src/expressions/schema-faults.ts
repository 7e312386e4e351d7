import type { ErrorObject } from "ajv";
import { canonicalJson, isObject, type Json } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import { childOf, pointerKeys } from "./schema-index.ts";
import { below, describeType, describeValue, either, missingKey, quote, unknownKey } from "./schema-wording.ts";

const MAX_FAULTS = 10;
const COMPARISONS: Record<string, string> = { ">=": "at least", "<=": "at most", ">": "above", "<": "below" };
const UNITS: Record<string, string> = { Length: "character", Items: "item", Properties: "key" };

/** An error of ajv. `choices` is set if it says only that the value is not one of these types or constants. */
interface Fault extends ErrorObject {
  choices?: string[];
}

/** Words ajv's errors as sentences that start with the place. `name` is what to call `value`. */
export function describeFaults(errors: ErrorObject[], value: Json, name: string): string[] {
  const faults = fold(errors);
  const sentences = faults.slice(0, MAX_FAULTS).map((fault) => describe(fault, placeOf(fault, value, name)));
  if (faults.length > MAX_FAULTS) sentences.push(`${name} has ${faults.length - MAX_FAULTS} more faults.`);
  return [...new Set(sentences)];
}

/** ajv lists the errors of a keyword's subschemas and then its own. This keeps the ones that a person can act on. */
function fold(errors: ErrorObject[]): Fault[] {
  const faults: Fault[] = [];
  const takeLast = (belongs: (fault: Fault) => boolean): Fault[] =>
    faults.splice(faults.findLastIndex((fault) => !belongs(fault)) + 1);
  for (const error of errors) {
    const isInside = (fault: Fault): boolean => `${fault.instancePath}/`.startsWith(`${error.instancePath}/`);
    if (error.keyword === "anyOf" || error.keyword === "oneOf") {
      for (const fault of nearestBranch(error, takeLast(isInside))) faults.push(fault);
    } else if (error.keyword !== "if") {
      if (/^(contains|propertyNames)$/.test(error.keyword)) {
        takeLast((fault) => fault.schemaPath.startsWith(`${error.schemaPath}/`));
      }
      const last = faults.at(-1);
      const hasWrongType = last?.keyword === "type" && last.schemaPath === error.schemaPath.replace(/\w+$/, "type");
      // Of a wrong type and a wrong constant, the list of constants says more.
      if (hasWrongType && last.instancePath === error.instancePath && /^(const|enum)$/.test(error.keyword))
        faults.pop();
      faults.push({ ...error, choices: choicesOf(error) });
    }
  }
  return faults;
}

function choicesOf({ keyword, schema }: ErrorObject): string[] | undefined {
  if (keyword === "type") return [schema].flat().map(String).map(describeType);
  if (keyword === "const") return [quote(schema as Json)];
  return keyword === "enum" ? (schema as Json[]).map(quote) : undefined;
}

/** The faults of the alternative that was most likely meant: of the right type and tag, with the fewest faults. */
function nearestBranch(union: ErrorObject, inner: Fault[]): Fault[] {
  if (union.params.passingSchemas || inner.length === 0) return [union];
  const rulesOut = (fault: Fault): boolean => fault.instancePath === union.instancePath && fault.choices !== undefined;
  if (inner.every(rulesOut)) return [{ ...union, choices: inner.flatMap((fault) => fault.choices ?? []) }];
  // An error behind a `$ref` does not say which alternative led to it.
  if ((union.schema as Json[]).filter((branch) => isObject(branch) && branch.$ref).length > 1) return [union];
  const branches = new Map<string, Fault[]>();
  for (const fault of inner) {
    const isInline = fault.schemaPath.startsWith(`${union.schemaPath}/`);
    const key = isInline ? String(Number.parseInt(fault.schemaPath.slice(union.schemaPath.length + 1), 10)) : "$ref";
    if (!branches.get(key)?.push(fault)) branches.set(key, [fault]);
  }
  const distance = (faults: Fault[]): number => faults.length + (faults.some((f) => f.keyword === "const") ? 100 : 0);
  const candidates = [...branches.values()].filter((faults) => !faults.some(rulesOut));
  return candidates.sort((a, b) => distance(a) - distance(b))[0] ?? [union];
}

function placeOf(fault: Fault, value: Json, name: string): string {
  let [place, current]: [string, Json | undefined] = [name, value];
  for (const key of pointerKeys(fault.instancePath)) {
    place = below(place, Array.isArray(current) ? Number(key) : key);
    current = childOf(current, key);
  }
  return place;
}

function describe(fault: Fault, place: string): string {
  const { keyword, params, choices } = fault;
  const [data, schema] = [fault.data as Json, fault.schema as Json];
  const but = `, but is ${describeValue(data)}.`;
  if (choices) {
    const words = keyword === "enum" ? (schema as Json[]).filter((word) => typeof word === "string") : [];
    return `${place} must be ${either(choices)}${but}${typeof data === "string" ? didYouMean(data, words) : ""}`;
  }
  const [, bound, unit = ""] = /^(min|max)(Length|Items|Properties)$/.exec(keyword) ?? [];
  if (bound) {
    const count = `${params.limit} ${UNITS[unit]}${params.limit === 1 ? "" : "s"}`;
    return `${place} must have at ${bound === "min" ? "least" : "most"} ${count}, but has ${sizeOf(data)}.`;
  }
  if (params.comparison) return `${place} must be ${COMPARISONS[params.comparison]} ${params.limit}, but is ${data}.`;
  if (params.missingProperty !== undefined) return missingKey(place, params.missingProperty);
  switch (keyword) {
    case "additionalProperties":
    case "unevaluatedProperties": {
      const known = Object.keys(fault.parentSchema?.properties ?? {});
      return unknownKey(place, params.additionalProperty ?? params.unevaluatedProperty, known);
    }
    case "propertyNames":
      return `${place} has the key ${quote(params.propertyName)}, which is not an allowed name.`;
    case "pattern":
      return `${place} must match the pattern ${quote(schema)}${but}`;
    case "format":
      return `${place} must be a valid ${schema}${but}`;
    case "multipleOf":
      return `${place} must be a multiple of ${schema}, but is ${data}.`;
    case "uniqueItems":
      return `${place} must not repeat an item, but ${below(place, firstRepeat(data as Json[]))} is a repeat.`;
    case "anyOf":
    case "oneOf":
      return `${place} must fit one of its schema's forms, but fits ${params.passingSchemas ? "several" : "none"}.`;
    case "not":
      return `${place} is ${describeValue(data)}, which its schema rules out.`;
    case "false schema":
      return `${place} is not allowed. Remove it.`;
    default:
      return `${place} ${fault.message?.replace("NOT", "not")}.`;
  }
}

function sizeOf(value: Json): number {
  if (typeof value === "string") return value.replace(/[\u{10000}-\u{10ffff}]/gu, " ").length;
  return Array.isArray(value) ? value.length : Object.keys(value ?? {}).length;
}

function firstRepeat(items: Json[]): number {
  const seen = new Set<string>();
  return items.findIndex((item) => seen.size === seen.add(canonicalJson(item)).size);
}
