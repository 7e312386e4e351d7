import { createRequire } from "node:module";
import { isDeepStrictEqual } from "node:util";
import { messageOf } from "../../../schemas/errors.ts";
import { type JsonSchema, jsonProblem } from "../../../schemas/json.ts";
import { configError } from "../../config/error.ts";
import type { Tool } from "../../engine/ports/calls.ts";

/** Much of LangChain's world is still on Zod 3, which the engine's own tools do not take. */
export interface Zod3 {
  _def: { typeName: string; effect?: { type: string }; schema?: Zod3 };
  shape?: object;
  safeParse(
    value: unknown,
  ): { success: true; data: unknown } | { success: false; error: { issues: { path: unknown[]; message: string }[] } };
}

const MAX_FAULTS = 10;

export function isZod3(schema: object): schema is Zod3 {
  return "_def" in schema && "safeParse" in schema && !("_zod" in schema);
}

/** Whether it is the schema that LangChain gives a tool of one string, which only unwraps `{ input }`. */
export function takesOneString(schema: Zod3): boolean {
  const { effect, schema: inner } = schema._def;
  if (effect?.type !== "transform" || Object.keys(inner?.shape ?? {}).join() !== "input") return false;
  const input = " Any text ";
  return isDeepStrictEqual(schema.safeParse({ input }), { success: true, data: input });
}

export function zod3JsonSchema(schema: Zod3, place: string): JsonSchema {
  let root: Zod3 | undefined = schema;
  while (root?._def.effect?.type === "refinement") root = root._def.schema;
  // A transform of the whole could rename an argument, and a rule's `when` would then never see it.
  if (root?._def.typeName !== "ZodObject") throw configError(place, "use a z.object() here, or move to Zod 4.");
  // A config is checked synchronously, so this cannot be an import.
  const load = createRequire(import.meta.url);
  const { toJsonSchema } = load("@langchain/core/utils/json_schema") as { toJsonSchema(schema: Zod3): JsonSchema };
  return JSON.parse(JSON.stringify(toJsonSchema(schema)));
}

/** After the checks of the JSON Schema, the tool's own schema has the last word on its arguments. */
export function parsingWithZod3(tool: Tool, schema: Zod3, maxDepth: number): Tool {
  const parse: Tool["finalArgs"] = (args) => {
    const parsed = schema.safeParse(structuredClone(args));
    if (!parsed.success) {
      const faults = parsed.error.issues.map(({ path, message }) => `${["args", ...path].join(".")}: ${message}.`);
      return { ok: false, message: faults.slice(0, MAX_FAULTS).join(" ") };
    }
    const problem = jsonProblem(parsed.data, maxDepth, "args");
    if (problem) return { ok: false, message: `Once the tool's schema has parsed them, ${problem}.` };
    return { ok: true, args: JSON.parse(JSON.stringify(parsed.data)) };
  };
  return {
    ...tool,
    reshapesArgs: true,
    finalArgs(args) {
      const checked = tool.finalArgs(args);
      if (!checked.ok) return checked;
      // The JSON Schema's defaults are left out, as Zod 3 passes a default through its transforms itself.
      const given = Object.entries(args).filter(([key, value]) => value !== null || checked.args[key] === null);
      try {
        const [first, second] = [parse(Object.fromEntries(given)), parse(Object.fromEntries(given))];
        if (isDeepStrictEqual(first, second)) return first;
        return { ok: false, message: "The tool's schema gives other values each time, as a random default does." };
      } catch (error) {
        return { ok: false, message: `The tool's schema threw while it checked args: ${messageOf(error)}` };
      }
    },
  };
}
