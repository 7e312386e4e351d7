import { z } from "zod";
import { messageOf } from "../../../schemas/errors.ts";
import { isObject, type JsonSchema } from "../../../schemas/json.ts";
import { configError } from "../../config/error.ts";
import { schemaProblem } from "../../expressions/json-schema.ts";
import { indexSchema } from "../../expressions/schema-index.ts";
import { hasIntersection } from "./zod-tree.ts";

/** By shape, because the config may have imported another copy of Zod. */
export function isZod(schema: object): schema is z.ZodType {
  return "_zod" in schema;
}

/** The JSON Schema of what a Zod schema takes or gives, or a checked copy of a JSON Schema. */
export function toJsonSchema(schema: object, side: "input" | "output", place: string): JsonSchema {
  if (isZod(schema)) return inlineRoot(fromZod(schema, side, place));
  if ("safeParse" in schema) throw configError(place, 'this is a Zod 3 schema. Use Zod 4, or import from "zod/v4".');
  if (Object.values(schema).some((value) => isObject(value) && isZod(value))) {
    throw configError(place, "this is a plain object of Zod schemas. Wrap it in z.object().");
  }
  const problem = schemaProblem(schema as JsonSchema, { trusted: true });
  if (problem) throw configError(place, problem);
  return inlineRoot(JSON.parse(JSON.stringify(schema)));
}

function fromZod(schema: z.ZodType, io: "input" | "output", place: string): JsonSchema {
  // Keys that Zod would strip are refused, and the schema says so. The sides of an intersection must stay open.
  const closes = io === "input" && !hasIntersection(schema);
  try {
    const converted = z.toJSONSchema(schema, {
      io,
      unrepresentable: "any",
      override: ({ zodSchema, jsonSchema }) => {
        if (closes && zodSchema._zod.def.type === "object") jsonSchema.additionalProperties ??= false;
      },
    });
    return JSON.parse(JSON.stringify(converted));
  } catch (error) {
    throw configError(place, `this schema cannot be described as JSON Schema: ${messageOf(error)}`);
  }
}

/** A schema with an id is written as a reference to itself, but validation and models look for `properties` on top. */
function inlineRoot(schema: JsonSchema): JsonSchema {
  const { $ref, ...outer } = schema;
  if (typeof $ref !== "string") return schema;
  const target = indexSchema(schema).resolve($ref, schema);
  const onlyDefinitions = Object.keys(outer).every((key) => ["$schema", "$defs", "definitions"].includes(key));
  if (!onlyDefinitions || !isObject(target) || Object.keys(target).some((key) => key.startsWith("$"))) return schema;
  return { ...structuredClone(target), ...outer };
}
