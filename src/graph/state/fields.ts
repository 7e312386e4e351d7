import type { StateField } from "../../../schemas/graph.ts";
import { canonicalJson, isObject, type Json, type JsonSchema } from "../../../schemas/json.ts";
import { compileSchema, schemaProblem } from "../../expressions/json-schema.ts";
import { RESERVED_WORDS } from "../../expressions/names.ts";
import { messageProblem } from "../../nodes/chat/messages.ts";
import type { FieldInfo, Reducer } from "../../nodes/kind.ts";
import { graphError } from "../plan/diagnostics.ts";
import type { Report } from "../plan/types.ts";

export interface Field extends FieldInfo {
  required: boolean;
  internal: boolean;
  /** Null if it has none. */
  default: Json;
  /** Why a value other than null does not fit. `place` is what to call it. */
  problem(value: Json, place: string): string | undefined;
}

/** The variables that every expression has beside the fields. */
export const BUILT_IN_VARIABLES: ReadonlyMap<string, JsonSchema> = new Map([
  ["run", closedObject({ id: "string", requester: "string", requesterManager: "string", remainingSteps: "integer" })],
  ["error", closedObject({ code: "string", message: "string", nodeId: "string" })],
]);

const TYPES: Record<StateField["type"], { noun: string; holds: (value: Json) => boolean; reducers: Reducer[] }> = {
  string: { noun: "a string", holds: (value) => typeof value === "string", reducers: ["replace", "append"] },
  number: { noun: "a number", holds: (value) => typeof value === "number", reducers: ["replace", "sum"] },
  integer: { noun: "a whole number", holds: Number.isSafeInteger, reducers: ["replace", "sum"] },
  boolean: { noun: "true or false", holds: (value) => typeof value === "boolean", reducers: ["replace"] },
  object: { noun: "an object", holds: isObject, reducers: ["replace", "merge"] },
  array: { noun: "a list", holds: Array.isArray, reducers: ["replace", "append"] },
  messages: {
    noun: "a list of { role, content } messages",
    holds: Array.isArray,
    reducers: ["append", "replace"],
  },
};

export function isReservedName(name: string): boolean {
  return BUILT_IN_VARIABLES.has(name) || RESERVED_WORDS.has(name) || name === "__proto__";
}

export function declaredFields(declared: StateField[], report: Report): Map<string, Field> {
  const fields = new Map<string, Field>();
  for (const spec of declared) {
    const fail = (message: string): void => report(graphError("invalid_field", `Field "${spec.name}": ${message}`));
    if (fields.has(spec.name)) fail("It is declared twice. Keep one.");
    else if (isReservedName(spec.name)) fail("Expressions use this name for something else. Rename the field.");
    else fields.set(spec.name, declaredField(spec, fail));
  }
  return fields;
}

function declaredField(spec: StateField, fail: (message: string) => void): Field {
  const type = TYPES[spec.type];
  const unusable = spec.schema && schemaProblem(spec.schema);
  if (unusable) fail(`Its schema is not a usable JSON Schema: ${unusable}`);
  const extra = unusable ? undefined : spec.schema;
  const fitsExtra = extra && schemaCheck(extra);
  const allowed = spec.enum && new Set(spec.enum.map(canonicalJson));
  const problem = (value: Json, place: string): string | undefined => {
    if (!type.holds(value)) return `${place} must be ${type.noun}, but is ${describeValue(value)}.`;
    const messages = spec.type === "messages" ? (value as Json[]) : [];
    const faulty = messages.findIndex(messageProblem);
    if (faulty >= 0) return `${place}[${faulty}] ${messageProblem(messages[faulty] ?? null)}`;
    if (allowed && !allowed.has(canonicalJson(value))) {
      return `${place} must be one of ${[...allowed].slice(0, 20).join(", ")}, but is ${describeValue(value)}.`;
    }
    return fitsExtra?.(value, place);
  };
  const misfits = [
    ...(spec.enum ?? []).map((value, index) => value !== null && problem(value, `enum[${index}]`)),
    (spec.default ?? null) !== null && problem(spec.default ?? null, "default"),
  ];
  for (const misfit of misfits) if (misfit) fail(misfit);
  const reducer = spec.reducer ?? type.reducers[0] ?? "replace";
  if (!type.reducers.includes(reducer)) {
    fail(`The reducer ${reducer} does not suit the type ${spec.type}. Use ${type.reducers.join(" or ")}.`);
  }
  if (spec.required && spec.internal && (spec.default ?? null) === null) {
    fail("It is required, but no caller may set it. Give it a default, or drop required.");
  }
  return {
    name: spec.name,
    schema: { ...extra, type: spec.type === "messages" ? "array" : spec.type, ...(spec.enum && { enum: spec.enum }) },
    reducer: spec.type === "messages" && reducer === "append" ? "messages" : reducer,
    required: spec.required ?? false,
    internal: spec.internal ?? false,
    default: spec.default ?? null,
    problem,
  };
}

/** The fields of a graph without a `stateSchema`. A field has a type if all nodes that give it one agree. */
export function impliedFields(implied: [string, JsonSchema | "messages"][]): Map<string, Field> {
  const fields = new Map<string, Field>();
  for (const [name, schema] of implied) {
    if (isReservedName(name) || fields.get(name)?.reducer === "messages") continue;
    if (schema === "messages") {
      fields.set(
        name,
        declaredField({ name, type: schema }, () => {}),
      );
      continue;
    }
    const earlier = fields.get(name)?.schema ?? schema;
    const agreed = canonicalJson(earlier) === canonicalJson(schema) && !schemaProblem(schema);
    fields.set(name, looseField(name, agreed ? schema : undefined));
  }
  return fields;
}

export function looseField(name: string, schema?: JsonSchema): Field {
  const problem = schema ? schemaCheck(schema) : (): undefined => undefined;
  return { name, schema: schema ?? {}, reducer: "replace", required: false, internal: false, default: null, problem };
}

function schemaCheck(schema: JsonSchema): Field["problem"] {
  const check = compileSchema(schema);
  return (value, place) => {
    const checked = check(value, place);
    return checked.ok ? undefined : checked.message;
  };
}

function describeValue(value: Json): string {
  if (typeof value === "string") return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (Array.isArray(value)) return "a list";
  return isObject(value) ? "an object" : String(value);
}

function closedObject(types: Record<string, string>): JsonSchema {
  const properties = Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));
  return { type: "object", properties, additionalProperties: false };
}
