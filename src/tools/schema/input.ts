import type { z } from "zod";
import { messageOf } from "../../../schemas/errors.ts";
import { copyJson, isObject, type JsonObject, type JsonSchema, jsonProblem } from "../../../schemas/json.ts";
import { parseShape } from "../../../schemas/parse.ts";
import { configError } from "../../config/error.ts";
import type { Tool } from "../../engine/ports/calls.ts";
import { compileSchema } from "../../expressions/json-schema.ts";
import type { TypeScope } from "../../expressions/types.ts";
import { isZod, toJsonSchema } from "./convert.ts";
import { argumentScope, nullableKeys } from "./properties.ts";
import { hasChangingDefault, reshapes, strippedKeys } from "./zod-tree.ts";

export interface ToolInput extends Pick<Tool, "input" | "reshapesArgs" | "finalArgs"> {
  /** The final arguments as variables, for approval rules and request templates. */
  scope: TypeScope;
}

type Parse = (args: JsonObject) => { ok: true; value: unknown } | { ok: false; message: string };

const MAX_FAULTS = 10;

/** Compiles a tool's `input`, which is a Zod schema or a JSON Schema. */
export function compileInput(schema: object, maxDepth: number, place: string): ToolInput {
  const input = toJsonSchema(schema, "input", place);
  if (input.type !== undefined && ![input.type].flat().includes("object")) {
    throw configError(place, "a tool takes named arguments, so its input must describe an object.");
  }
  const zod = isZod(schema);
  if (zod && hasChangingDefault(schema)) {
    const fix = "Compute the value in run, or use the idempotency key.";
    throw configError(place, `a default changes on every use, so what is approved would not be what runs. ${fix}`);
  }
  const parse = zod ? zodParser(schema) : jsonParser(input);
  const admitsNull = nullableKeys(input);
  return {
    input,
    reshapesArgs: zod && reshapes(schema),
    scope: argumentScope(zod ? toJsonSchema(schema, "output", place) : input),
    finalArgs(args) {
      // An unset field reads as null, and passing it on should be the same as passing nothing.
      const given = Object.entries(args).filter(([key, value]) => value !== null || admitsNull(key));
      const parsed = parse(copyJson(Object.fromEntries(given)));
      if (!parsed.ok) return parsed;
      const problem = isObject(parsed.value) ? jsonProblem(parsed.value, maxDepth, "args") : "args is no object";
      if (problem) return { ok: false, message: `Once the tool's schema has parsed them, ${problem}.` };
      return { ok: true, args: JSON.parse(JSON.stringify(parsed.value)) };
    },
  };
}

function jsonParser(schema: JsonSchema): Parse {
  const check = compileSchema(schema, { defaults: true, trusted: true });
  return (args) => check(args, "args");
}

function zodParser(schema: z.ZodType): Parse {
  return (args) => {
    try {
      const stripped = strippedKeys(schema, args, "args");
      const parsed = parseShape(schema, args, "args");
      if (parsed.ok && stripped.length === 0) return parsed;
      const faults = parsed.ok
        ? stripped.map((key) => `${key.slice(0, 200)} is not in the tool's schema. Remove it.`)
        : parsed.problems.map(({ message }) => message);
      return { ok: false, message: faults.slice(0, MAX_FAULTS).join(" ") };
    } catch (error) {
      return { ok: false, message: `The tool's schema threw while it checked args: ${messageOf(error)}` };
    }
  };
}
