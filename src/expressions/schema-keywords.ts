import { _, type FuncKeywordDefinition, type KeywordDefinition, Name } from "ajv";
import { canonicalJson, isObject, type Json } from "../../schemas/json.ts";

/** Charges work to the check in progress, and throws once its budget is spent. */
export type Spend = (cost: number) => void;

/** Put into every subschema with the cost of one visit, so that no arrangement of `$ref` and `anyOf` runs unmetered. */
export const METER_KEYWORD = "countersign:meter";

/**
 * The meter, and stand-ins for keywords of ajv: its `uniqueItems` is quadratic, its `multipleOf` divides in binary, and
 * its equality throws on an object that has a key named `valueOf`.
 */
export function ownKeywords(spend: Spend): (KeywordDefinition & { keyword: string })[] {
  const textOf = (value: Json): string => {
    const text = canonicalJson(value);
    spend(1 + text.length / 4);
    return text;
  };
  const isAmong = (allowed: Json[]): ((value: Json) => boolean) => {
    const scalars = new Set(allowed.filter((value) => !isContainer(value)));
    const containers = new Set(allowed.filter(isContainer).map(canonicalJson));
    return (value) => (isContainer(value) ? containers.size > 0 && containers.has(textOf(value)) : scalars.has(value));
  };
  // Each error that ajv holds is copied again whenever a `$ref` fails.
  const meter = (value: Json, weight: number, errorCount: number): void =>
    spend(weight + breadthOf(value) + errorCount / 16);
  const check = (definition: FuncKeywordDefinition & { keyword: string }): typeof definition => ({
    errors: false,
    ...definition,
  });

  return [
    {
      keyword: METER_KEYWORD,
      before: "$ref",
      code: ({ gen, data, schema: weight }) => {
        gen.code(_`${gen.scopeValue("func", { ref: meter })}(${data}, ${weight}, ${new Name("errors")})`);
      },
    },
    check({ keyword: "const", before: "not", compile: (allowed: Json) => isAmong([allowed]) }),
    check({ keyword: "enum", before: "not", schemaType: "array", compile: isAmong }),
    check({
      keyword: "multipleOf",
      type: "number",
      schemaType: "number",
      compile: (step: number) => (value: number) => isMultiple(value, step),
    }),
    check({
      keyword: "uniqueItems",
      type: "array",
      schemaType: "boolean",
      compile: (unique: boolean) => (items: Json[]) => !unique || new Set(items.map(textOf)).size === items.length,
    }),
  ];
}

/** What it costs to look once at each character, item or key. */
function breadthOf(value: Json): number {
  if (typeof value === "string") return value.length / 16;
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? Object.keys(value).length : 0;
}

function isContainer(value: Json): boolean {
  return typeof value === "object" && value !== null;
}

/** Exact in decimal, as the numbers were written: 19.99 is a multiple of 0.01, and 19.99000001 is not. */
function isMultiple(value: number, step: number): boolean {
  if (!Number.isFinite(value) || !(step > 0)) return false;
  const [a, b] = [decimal(value), decimal(step)];
  const least = Math.min(a.exponent, b.exponent);
  return (a.digits * 10n ** BigInt(a.exponent - least)) % (b.digits * 10n ** BigInt(b.exponent - least)) === 0n;
}

function decimal(value: number): { digits: bigint; exponent: number } {
  const [mantissa = "", exponent = ""] = value.toExponential().split("e");
  const [whole = "", fraction = ""] = mantissa.split(".");
  return { digits: BigInt(whole + fraction), exponent: Number(exponent) - fraction.length };
}
