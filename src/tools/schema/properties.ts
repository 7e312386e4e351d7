import { isObject, type Json, type JsonSchema, own } from "../../../schemas/json.ts";
import { indexSchema, type SchemaIndex } from "../../expressions/schema-index.ts";
import type { TypeScope } from "../../expressions/types.ts";

/**
 * A tool's arguments as variables. Once a schema names any property, another name is a mistake: a misspelt one in a
 * rule's `when` would otherwise read as null and could switch the rule off.
 */
export function argumentScope(schema: JsonSchema): TypeScope {
  const index = indexSchema(schema);
  const variables = new Map<string, JsonSchema>();
  const parts = new Set([schema]);
  for (const part of parts) {
    for (const [name, property] of Object.entries(isObject(part.properties) ? part.properties : {})) {
      if (!variables.has(name)) variables.set(name, part === schema ? dereference(property, index) : {});
    }
    const branches = [part.allOf, part.anyOf, part.oneOf, part.then, part.else, referent(part, index)].flat();
    for (const branch of branches.filter(isObject)) parts.add(branch);
  }
  return { variables, open: variables.size === 0 && schema.additionalProperties !== false };
}

/** Makes a test of whether an object of this schema can hold null under a key. */
export function nullableKeys(schema: JsonSchema): (key: string) => boolean {
  const index = indexSchema(schema);
  const holds = (part: Json | undefined, test: (part: JsonSchema) => boolean): boolean => {
    if (!isObject(part)) return part !== false;
    const inner = (branch: Json | undefined): boolean => holds(branch, test);
    return (
      test(part) &&
      [part.allOf, referent(part, index)].flat().every(inner) &&
      [part.anyOf, part.oneOf].every((branches) => !Array.isArray(branches) || branches.some(inner))
    );
  };
  return (key) =>
    holds(schema, (part) => {
      const declared = isObject(part.properties) ? own(part.properties, key) : undefined;
      return holds(declared ?? (part.patternProperties ? true : part.additionalProperties), admitsNull);
    });
}

function admitsNull(part: JsonSchema): boolean {
  return (
    (part.type === undefined || part.nullable === true || [part.type].flat().includes("null")) &&
    (!Array.isArray(part.enum) || part.enum.includes(null)) &&
    (part.const ?? null) === null
  );
}

function referent(part: JsonSchema, index: SchemaIndex): Json | undefined {
  return typeof part.$ref === "string" ? index.resolve(part.$ref, part) : undefined;
}

function dereference(part: Json, index: SchemaIndex): JsonSchema {
  const target = isObject(part) ? (referent(part, index) ?? part) : part;
  return isObject(target) ? target : {};
}
