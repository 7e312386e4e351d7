import { isObject, type JsonSchema } from "../../../../schemas/json.ts";
import { propertiesOf } from "../../form/schema-shape.ts";
import { useEditor } from "../context.ts";

export interface Variable {
  /** Such as `order.total`. */
  path: string;
  schema: JsonSchema;
}

const MAX_DEPTH = 3;

/** All that an expression can name, with the keys of objects spelled out. */
export function useVariables(): Variable[] {
  const spread = (path: string, schema: JsonSchema, depth: number): Variable[] => [
    { path, schema },
    ...(depth < MAX_DEPTH ? propertiesOf(schema) : [])
      .filter(({ name }) => /^[A-Za-z_]\w*$/.test(name))
      .flatMap((property) => spread(`${path}.${property.name}`, property.schema, depth + 1)),
  ];
  return useEditor(({ analysis }) => analysis.variables).flatMap(({ name, schema }) => spread(name, schema, 1));
}

export function useFieldNames(): string[] {
  return useEditor(({ analysis }) => analysis.variables).flatMap(({ name, isField }) => (isField ? [name] : []));
}

/** A schema's one type, if it has one. */
export function typeOf(schema: unknown): string | undefined {
  const types = isObject(schema) ? [schema.type].flat().filter((type) => type !== "null") : [];
  return types.length === 1 && typeof types[0] === "string" ? types[0] : undefined;
}
