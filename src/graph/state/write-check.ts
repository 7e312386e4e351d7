import { isObject, type JsonSchema } from "../../../schemas/json.ts";
import { misfit } from "../../expressions/schema-fit.ts";
import type { Fault } from "../../nodes/node-error.ts";
import type { Field } from "./fields.ts";
import type { StateModel } from "./model.ts";

/** Why no value of this type could be written to a field. */
export function writeProblems(state: StateModel, name: string, type: JsonSchema): Fault[] {
  const field = state.field(name);
  if (!field) return [{ code: "unknown_field", message: state.noSuchField(name) }];
  if (type.type === "null" && !field.required) return [];
  return misfit(type, updateType(field, type), name).map((message) => ({ code: "type_mismatch", message }));
}

/** A reducer takes a part of the value, which the limits on the whole do not apply to. */
function updateType({ reducer, schema }: Field, given: JsonSchema): JsonSchema {
  if (reducer === "replace") return schema;
  if (reducer === "merge") return { type: "object", properties: schema.properties ?? {} };
  if (schema.type !== "array") return { type: schema.type ?? null };
  const item = reducer === "messages" ? { type: "object" } : isObject(schema.items) ? schema.items : {};
  return given.type === "array" ? { type: "array", items: item } : { anyOf: [item, { type: "array" }] };
}
