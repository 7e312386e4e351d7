import { Ajv, type ErrorObject, type Options } from "ajv";
import { Ajv2020 } from "ajv/dist/2020.js";
import { fullFormats } from "ajv-formats/dist/formats.js";
import { charge } from "../../schemas/allowance.ts";
import { isObject, type Json, type JsonSchema, own } from "../../schemas/json.ts";
import { indexSchema } from "./schema-index.ts";
import { METER_KEYWORD, ownKeywords } from "./schema-keywords.ts";
import { linearPattern, nativePattern } from "./schema-pattern.ts";

export type Draft = "07" | "2020-12";

export interface SchemaOptions {
  /** Fill in the `default` of each missing property. */
  defaults?: boolean;
  /** The operator wrote the schema: its patterns run natively, and unknown keywords and formats are let pass. */
  trusted?: boolean;
}

/** A value's faults, or `too_costly` if the budget ran out before the answer was known. */
export type Validator = (value: Json) => ErrorObject[] | "too_costly";

const COMPILING_WORK = 3000;
const COMPILING_WORK_PER_CHARACTER = 20;

export const FORMATS = {
  ...fullFormats,
  // The library's own expression for this one backtracks without bound.
  url: (text: string): boolean => /^(https?|ftp):\/\/\S+$/i.test(text) && URL.canParse(text),
};

/** Without `$schema`, only a list under `items` marks the older draft. */
export function draftOf(schema: JsonSchema): Draft {
  if (typeof schema.$schema === "string") return /draft-0\d/.test(schema.$schema) ? "07" : "2020-12";
  return [...indexSchema(schema).paths.keys()].some((part) => Array.isArray(part.items)) ? "07" : "2020-12";
}

export function createAjv(draft: Draft, options: Options): Ajv | Ajv2020 {
  const all: Options = {
    strict: false,
    strictNumbers: true,
    logger: false,
    ownProperties: true,
    verbose: true,
    ...options,
  };
  return draft === "07" ? new Ajv(all) : new Ajv2020(all);
}

/**
 * Throws if the schema cannot be compiled. Each validator has an ajv of its own, because an instance keeps all that it
 * ever compiled and allows each `$id` once. With `defaults` the validator writes into the value.
 */
export function buildValidator(
  schema: JsonSchema,
  options: SchemaOptions & { allErrors: boolean; budget: number },
): Validator {
  charge(COMPILING_WORK + JSON.stringify(schema).length * COMPILING_WORK_PER_CHARACTER);
  let left = 0;
  const spend = (cost: number): void => {
    charge(cost);
    left -= cost;
    if (left < 0) throw new RangeError("The budget is spent.");
  };
  const regExp = options.trusted ? nativePattern : (source: string) => linearPattern(source, spend);
  const ajv = createAjv(draftOf(schema), {
    meta: false,
    validateSchema: false,
    inlineRefs: false,
    allErrors: options.allErrors,
    useDefaults: options.defaults,
    formats: FORMATS,
    code: { optimize: false, regExp: Object.assign((source: string) => regExp(source), { code: "pattern" }) },
  });
  ajv.removeKeyword("id");
  for (const definition of ownKeywords(spend)) ajv.removeKeyword(definition.keyword).addKeyword(definition);
  const validate = ajv.compile(prepare(schema));

  return (value) => {
    left = options.budget;
    try {
      return validate(value) ? [] : (validate.errors ?? []);
    } catch (error) {
      if (error instanceof RangeError) return "too_costly";
      throw error;
    } finally {
      validate.errors = null;
    }
  };
}

function prepare(schema: JsonSchema): JsonSchema {
  const copy: JsonSchema = JSON.parse(JSON.stringify(schema));
  for (const part of indexSchema(copy).paths.keys()) {
    const branches = [part.allOf, part.anyOf, part.oneOf].filter(Array.isArray).flat();
    const names = [part.properties, part.required].flatMap((held) => Object.keys(held ?? {}));
    part[METER_KEYWORD] = 1 + branches.length + names.length / 8;
    // With this, ajv would answer with a promise, which reads as "valid".
    delete part.$async;
    // ajv skips a property of this name, but not a pattern that matches it.
    const skipped = isObject(part.properties) ? own(part.properties, "__proto__") : undefined;
    const patterns = isObject(part.patternProperties) ? part.patternProperties : {};
    if (skipped !== undefined) part.patternProperties = { ...patterns, "^(?:__proto__)$": skipped };
  }
  return copy;
}
