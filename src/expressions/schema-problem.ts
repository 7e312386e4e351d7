import { messageOf } from "../../schemas/errors.ts";
import { isObject, type JsonSchema, jsonProblem } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import { describeFaults } from "./schema-faults.ts";
import { indexSchema, type SchemaIndex, subschemas } from "./schema-index.ts";
import { linearPattern, nativePattern } from "./schema-pattern.ts";
import { buildValidator, createAjv, type Draft, draftOf, FORMATS, type SchemaOptions } from "./schema-validator.ts";
import { below, describeValue, quote } from "./schema-wording.ts";

const MAX_SCHEMA_DEPTH = 128;
/** ajv nests its code once for each, and at about twice this many the stack runs out. */
const MAX_SUBSCHEMAS = 1000;
const META_SCHEMAS: Record<Draft, string> = {
  "07": "http://json-schema.org/draft-07/schema",
  "2020-12": "https://json-schema.org/draft/2020-12/schema",
};
const NOT_STANDARD = new Set(["$async", "id", "$recursiveRef", "$recursiveAnchor"]);
/** Keywords whose schemas look at the same value, and not at a part of it. */
const IN_PLACE = new Set(["allOf", "anyOf", "oneOf", "not", "if", "then", "else", "dependentSchemas", "dependencies"]);

const metaCheckers = new Map<Draft, ReturnType<typeof createAjv>>();

/** Why a schema cannot be used, in sentences that say how to mend it, or nothing if it can. Never throws. */
export function schemaProblem(schema: JsonSchema, options: Pick<SchemaOptions, "trusted"> = {}): string | undefined {
  if (!isObject(schema)) return `schema must be an object, but is ${describeValue(schema)}.`;
  const notJson = jsonProblem(schema, MAX_SCHEMA_DEPTH, "schema");
  if (notJson) return `${notJson}.`;
  const index = indexSchema(schema);
  if (!options.trusted && index.paths.size > MAX_SUBSCHEMAS) {
    return `schema has more than ${MAX_SUBSCHEMAS} subschemas. Share the repeated ones through $defs.`;
  }
  const draft = draftOf(schema);
  if (
    !options.trusted &&
    typeof schema.$schema === "string" &&
    !/draft(-07|\/2020-12)\/schema#?$/.test(schema.$schema)
  ) {
    return `schema.$schema is ${quote(schema.$schema)}, but only drafts 2020-12 and 07 are supported. Remove it.`;
  }
  const ajv = metaCheckers.get(draft) ?? createAjv(draft, { validateFormats: false, code: { optimize: false } });
  metaCheckers.set(draft, ajv);
  if (!ajv.validate(META_SCHEMAS[draft], schema)) return describeFaults(ajv.errors ?? [], schema, "schema").join(" ");

  const keywords = ["$anchor", ...Object.keys(ajv.RULES.keywords).filter((keyword) => !NOT_STANDARD.has(keyword))];
  const findLoop = loopFinder(index);
  try {
    for (const [part, path] of index.paths) {
      const problem =
        (options.trusted ? undefined : (nameProblem(part, keywords) ?? referenceProblem(part, index))) ??
        patternProblem(part, options.trusted ? nativePattern : linearPattern) ??
        findLoop(part);
      if (problem) return `${path.reduce(below, "schema")} ${problem}`;
    }
    buildValidator(schema, { ...options, allErrors: false, budget: 0 });
    return undefined;
  } catch (error) {
    return `schema cannot be compiled: ${error instanceof RangeError ? "it is too large" : messageOf(error)}.`;
  }
}

/** A misspelt keyword or format would check nothing, without a word. */
function nameProblem(part: JsonSchema, keywords: string[]): string | undefined {
  const unknown = Object.keys(part).find((key) => !keywords.includes(key) && !key.startsWith("x-"));
  if (unknown !== undefined) {
    const fix = ' Put a field under "properties", and start a note of your own with "x-".';
    return `has an unknown keyword ${quote(unknown)}.${didYouMean(unknown, keywords) || fix}`;
  }
  if (Array.isArray(part.enum) && part.enum.length === 0) return "has an empty enum, which nothing fits. Add a value.";
  if (typeof part.format !== "string" || Object.hasOwn(FORMATS, part.format)) return undefined;
  const hint = didYouMean(part.format, Object.keys(FORMATS)) || ' Remove it, or use "pattern".';
  return `has an unknown format ${quote(part.format)}.${hint}`;
}

function referencesOf(part: JsonSchema): string[] {
  return [part.$ref, part.$dynamicRef].filter((reference) => typeof reference === "string");
}

function referenceProblem(part: JsonSchema, index: SchemaIndex): string | undefined {
  const broken = referencesOf(part).find((reference) => index.resolve(reference, part) === undefined);
  if (broken === undefined) return undefined;
  if (!broken.startsWith("#")) {
    return `has a $ref to ${quote(broken)}, but other documents are never fetched. Copy that schema into $defs.`;
  }
  const pointers = [...index.paths.values()].map((path) => ["#", ...path].join("/"));
  return `has a $ref to ${quote(broken)}, where there is no schema.${didYouMean(broken, pointers) || " Add it."}`;
}

function patternProblem(part: JsonSchema, compile: (source: string) => unknown): string | undefined {
  const sources = [part.pattern, ...Object.keys(part.patternProperties ?? {})];
  try {
    for (const source of sources) if (typeof source === "string") compile(source);
    return undefined;
  } catch (error) {
    return `cannot be used: ${messageOf(error)}.`;
  }
}

function loopFinder(index: SchemaIndex): (part: JsonSchema) => string | undefined {
  const states = new Map<JsonSchema, "open" | "done">();
  const loops = (part: JsonSchema): boolean => {
    if (states.has(part)) return states.get(part) === "open";
    states.set(part, "open");
    const inner = subschemas(part).flatMap(({ keyword, schema }) => (IN_PLACE.has(keyword) ? [schema] : []));
    const targets = referencesOf(part).map((reference) => index.resolve(reference, part));
    const found = [...inner, ...targets.filter(isObject)].some(loops);
    states.set(part, "done");
    return found;
  };
  const problem = 'leads into an endless $ref loop. A schema may refer to itself only below "properties" or "items".';
  return (part) => (loops(part) ? problem : undefined);
}
