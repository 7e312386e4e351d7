import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { isObject, own } from "../../../schemas/json.ts";

type Schema = z.core.$ZodType;

function defOf(schema: Schema): z.core.$ZodTypes["_zod"]["def"] {
  return (schema as z.core.$ZodTypes)._zod.def;
}

function childrenOf(schema: Schema): (Schema | null | undefined)[] {
  const def = defOf(schema);
  switch (def.type) {
    case "object":
      return [...Object.values(def.shape), def.catchall];
    case "array":
      return [def.element];
    case "tuple":
      return [...def.items, def.rest];
    case "record":
      return [def.keyType, def.valueType];
    case "union":
      return [...def.options];
    case "intersection":
      return [def.left, def.right];
    case "pipe":
      return [def.in, def.out];
    case "lazy":
      return [(schema as z.core.$ZodLazy)._zod.innerType];
    default:
      return "innerType" in def ? [def.innerType] : [];
  }
}

/** Whether a schema, or any schema inside it, passes the test. */
function somePart(root: Schema, test: (def: ReturnType<typeof defOf>) => boolean): boolean {
  const parts = new Set([root]);
  for (const part of parts) {
    if (test(defOf(part))) return true;
    for (const child of childrenOf(part)) if (child) parts.add(child);
  }
  return false;
}

/** Whether parsing can change a value that was given. Filling in a default does not count. */
export function reshapes(schema: Schema): boolean {
  return somePart(schema, (def) => {
    if (["transform", "pipe", "catch", "success"].includes(def.type) || ("coerce" in def && def.coerce)) return true;
    const checks: object[] = [def, ...(def.checks ?? []).map((check) => check._zod.def)];
    // Zod trims a URL while it checks it.
    return checks.some((check) => "tx" in check || ("format" in check && check.format === "url"));
  });
}

/** Whether a default is computed anew each time, such as a random id. */
export function hasChangingDefault(schema: Schema): boolean {
  return somePart(schema, (def) => "defaultValue" in def && !isDeepStrictEqual(def.defaultValue, def.defaultValue));
}

export function hasIntersection(schema: Schema): boolean {
  return somePart(schema, (def) => def.type === "intersection");
}

/** The places of the keys that parsing would drop without a word, in a value that the schema accepts. */
export function strippedKeys(schema: Schema, value: unknown, place: string): string[] {
  if (typeof value !== "object" || value === null) return [];
  const within = (schemaAt: (key: string) => Schema | null | undefined): string[] =>
    Object.entries(value).flatMap(([key, item]) => {
      const inner = key === "__proto__" ? undefined : schemaAt(key);
      return inner ? strippedKeys(inner, item, `${place}.${key}`) : [`${place}.${key}`];
    });
  const def = defOf(schema);
  switch (def.type) {
    case "object":
      return isObject(value) ? within((key) => own(def.shape, key) ?? def.catchall) : [];
    case "array":
      return within(() => def.element);
    case "tuple":
      return within((key) => def.items[Number(key)] ?? def.rest);
    case "record":
      return within(() => def.valueType);
    case "union": {
      const chosen = def.options.find((option) => z.safeParse(option, value).success);
      return chosen ? strippedKeys(chosen, value, place) : [];
    }
    case "intersection": {
      const [left, right] = [strippedKeys(def.left, value, place), strippedKeys(def.right, value, place)];
      const droppedBy = (side: string[]) => (key: string) => side.some((other) => `${key}.`.startsWith(`${other}.`));
      return [...new Set([...left.filter(droppedBy(right)), ...right.filter(droppedBy(left))])];
    }
    default: {
      const [inner] = childrenOf(schema);
      return inner ? strippedKeys(inner, value, place) : [];
    }
  }
}
