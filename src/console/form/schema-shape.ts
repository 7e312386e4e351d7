import type { StateField } from "../../../schemas/graph.ts";
import { isObject, type Json, type JsonSchema, own } from "../../../schemas/json.ts";

export type Shape = "choice" | "text" | "number" | "boolean" | "object" | "list" | "json";

/** The control that suits a schema. What no other can express is edited as JSON. */
export function shapeOf(schema: JsonSchema): Shape {
  if (Array.isArray(schema.enum)) return "choice";
  const types = [schema.type].flat().filter((type) => type !== "null");
  const type = types.length === 1 ? types[0] : undefined;
  if (type === "string") return "text";
  if (type === "number" || type === "integer") return "number";
  if (type === "boolean") return "boolean";
  if (type === "object" && propertiesOf(schema).length > 0) return "object";
  return type === "array" && isObject(schema.items) && shapeOf(schema.items) !== "json" ? "list" : "json";
}

export interface Property {
  name: string;
  schema: JsonSchema;
  isRequired: boolean;
}

export function propertiesOf({ properties, required }: JsonSchema): Property[] {
  return Object.entries(isObject(properties) ? properties : {}).map(([name, given]) => {
    const schema = isObject(given) ? given : {};
    return { name, schema, isRequired: Array.isArray(required) && required.includes(name) && !("default" in schema) };
  });
}

export function keyword<Type extends "string" | "number">(
  schema: JsonSchema,
  name: string,
  type: Type,
): (Type extends "string" ? string : number) | undefined {
  const value = own(schema, name);
  return typeof value === type ? (value as never) : undefined;
}

/** The plain mistakes, to show while typing. The engine checks the whole schema, with a validator that a browser may not run. */
export function problemOf(schema: JsonSchema, value: Json | undefined): string | undefined {
  const bound = (name: string, fallback: number): number => keyword(schema, name, "number") ?? fallback;
  if (typeof value === "string") {
    const { length } = [...value];
    if (length < bound("minLength", 0)) return `Use at least ${schema.minLength} characters.`;
    if (length > bound("maxLength", Infinity)) return `Use at most ${schema.maxLength} characters.`;
  } else if (typeof value === "number") {
    if ([schema.type].flat().includes("integer") && !Number.isInteger(value)) return "Enter a whole number.";
    if (value < bound("minimum", -Infinity)) return `Enter ${schema.minimum} or more.`;
    if (value > bound("maximum", Infinity)) return `Enter ${schema.maximum} or less.`;
    if (value <= bound("exclusiveMinimum", -Infinity)) return `Enter more than ${schema.exclusiveMinimum}.`;
    if (value >= bound("exclusiveMaximum", Infinity)) return `Enter less than ${schema.exclusiveMaximum}.`;
  }
  return undefined;
}

const MESSAGE: JsonSchema = {
  type: "object",
  properties: { role: { enum: ["user", "assistant", "system"] }, content: { type: "string" } },
  required: ["role", "content"],
};

/** The JSON Schema of what a caller may give to a graph with these fields. */
export function inputSchemaOf(fields: StateField[]): JsonSchema {
  const open = fields.filter(({ internal }) => !internal);
  const properties = open.map(({ name, type, schema, enum: choices, default: fallback, description }) => [
    name,
    {
      ...(type === "messages" ? { type: "array", items: MESSAGE } : { ...schema, type }),
      ...(choices && { enum: choices }),
      ...(fallback !== undefined && { default: fallback }),
      ...(description && { description }),
    },
  ]);
  const required = open.filter((field) => field.required).map(({ name }) => name);
  return { type: "object", properties: Object.fromEntries(properties), required };
}
