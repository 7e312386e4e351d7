import { isObject, type Json, type JsonSchema } from "../../schemas/json.ts";
import { describeFaults } from "./schema-faults.ts";
import { buildValidator, type SchemaOptions, type Validator } from "./schema-validator.ts";

/** In visits of a subschema. Enough for the largest state under an ordinary schema. */
const VERDICT_BUDGET = 20_000_000;
/** Listing every fault holds them all in memory, so a large value gets only its first. */
const LISTING_BUDGET = 100_000;

export type Verdict = { kind: "valid"; value: Json } | { kind: "invalid"; faults: string[] } | { kind: "too_costly" };

/** Compiles at once, and throws if it cannot. */
export function buildCheck(schema: JsonSchema, options: SchemaOptions): (value: Json, name: string) => Verdict {
  const decide = buildValidator(schema, { ...options, allErrors: false, budget: VERDICT_BUDGET });
  const fills = options.defaults === true && JSON.stringify(schema).includes('"default":');
  let list: Validator | undefined;

  return (value, name) => {
    const subject = fills ? bareCopy(value) : value;
    const first = decide(subject);
    if (first === "too_costly") return { kind: "too_costly" };
    if (first.length === 0) return { kind: "valid", value: fills ? JSON.parse(JSON.stringify(subject)) : value };
    list ??= buildValidator(schema, { ...options, allErrors: true, budget: LISTING_BUDGET });
    const all = list(subject);
    const errors = all === "too_costly" || all.length === 0 ? first : all;
    return { kind: "invalid", faults: describeFaults(errors, subject, name) };
  };
}

/** Without prototypes, so that ajv sees a missing `constructor` as missing, and can fill in `__proto__` safely. */
function bareCopy(value: Json): Json {
  if (Array.isArray(value)) return value.map(bareCopy);
  if (!isObject(value)) return value;
  const copy = Object.create(null);
  for (const [key, item] of Object.entries(value)) if (item !== undefined) copy[key] = bareCopy(item);
  return copy;
}
