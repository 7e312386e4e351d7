import type { ParsedModel } from "../../schemas/config.ts";
import { canonicalJson, isObject, type Json, type JsonObject, jsonProblem, own } from "../../schemas/json.ts";
import { configError } from "../config/error.ts";

/** What the provider's own tools add to a request. */
export interface Hosted {
  /** Entries of `tools`. */
  tools: JsonObject[];
  /** Other fields of the body. */
  options: JsonObject;
}

/** The fields that say what is asked and how the reply comes. */
const RESERVED_OPTIONS = new Set([
  ...["model", "messages", "stream", "stream_options", "n", "response_format"],
  ...["tools", "tool_choice", "functions", "function_call", "temperature", "max_tokens", "max_completion_tokens"],
]);

/** Checks a model's hosted tools, and makes the function that says what to send for some of them. */
export function compileHostedTools(
  declared: ParsedModel["hostedTools"],
  maxDepth: number,
  place: string,
): (names: string[]) => Hosted {
  const problem = jsonProblem(declared, maxDepth, "hostedTools");
  if (problem) throw configError(place, `${problem}.`);
  const entries = Object.entries(declared);
  for (const [name, { tool, options = {} }] of entries) {
    if (tool && (typeof tool.type !== "string" || tool.type === "function")) {
      const fix = "A function belongs in the config's tools.";
      throw configError(`${place}.${name}.tool`, `give the type that the provider has for it. ${fix}`);
    }
    const reserved = Object.keys(options).find((key) => RESERVED_OPTIONS.has(key));
    if (reserved) throw configError(`${place}.${name}.options`, `"${reserved}" is set by the engine. Remove it.`);
  }
  const select = (names: string[]): Hosted => {
    const chosen = entries.filter(([name]) => names.includes(name)).map(([, hosted]) => hosted);
    return {
      tools: chosen.flatMap(({ tool }) => (tool ? [tool] : [])),
      options: chosen.reduce<JsonObject>((all, { options = {} }) => mergeObjects(all, options, place), {}),
    };
  };
  // If all of them go together, so does any choice of them.
  select(Object.keys(declared));
  return select;
}

/** Some providers list their tools in one option, so two tools may each add to it. */
function mergeObjects(first: JsonObject, second: JsonObject, place: string): JsonObject {
  const merge = (key: string, a: Json | undefined, b: Json): Json => {
    if (a === undefined || canonicalJson(a) === canonicalJson(b)) return b;
    if (Array.isArray(a) && Array.isArray(b)) return [...a, ...b];
    if (isObject(a) && isObject(b)) return mergeObjects(a, b, place);
    throw configError(place, `two of these give "${key}" different values. Put one under a model of its own.`);
  };
  const merged = Object.entries(second).map(([key, value]) => [key, merge(key, own(first, key), value)]);
  return { ...first, ...Object.fromEntries(merged) };
}
