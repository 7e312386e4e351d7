import { isObject, type Json, type JsonSchema, own } from "../../schemas/json.ts";

/** Keywords that hold one schema or a list of them. */
const HOLDS_SCHEMAS = new Set([
  ...["allOf", "anyOf", "oneOf", "not", "if", "then", "else", "contentSchema"],
  ...["items", "prefixItems", "additionalItems", "unevaluatedItems", "contains"],
  ...["additionalProperties", "unevaluatedProperties", "propertyNames"],
]);
const HOLDS_NAMED_SCHEMAS = new Set([
  ...["properties", "patternProperties", "dependentSchemas", "dependencies"],
  ...["$defs", "definitions"],
]);
const ROOT_ADDRESS = "schema:/root";

export interface Subschema {
  keyword: string;
  /** Its name or index, if the keyword holds several. */
  key?: string | number;
  schema: JsonSchema;
}

/** The schemas directly inside one. Values of `const`, `default` and the like are data, and are left out. */
export function subschemas(schema: JsonSchema): Subschema[] {
  return Object.entries(schema).flatMap(([keyword, held]) => {
    let members: Iterable<[Subschema["key"], Json]> = [];
    if (HOLDS_SCHEMAS.has(keyword)) members = Array.isArray(held) ? held.entries() : [[undefined, held]];
    else if (HOLDS_NAMED_SCHEMAS.has(keyword) && isObject(held)) members = Object.entries(held);
    return [...members].flatMap(([key, member]) => (isObject(member) ? [{ keyword, key, schema: member }] : []));
  });
}

export interface SchemaIndex {
  /** Every schema in the document, the root first, with the keys that lead to it. */
  paths: ReadonlyMap<JsonSchema, (string | number)[]>;
  /** The schema that a reference written in `from` means, if this document holds it. */
  resolve(reference: string, from: JsonSchema): JsonSchema | boolean | undefined;
}

export function indexSchema(root: JsonSchema): SchemaIndex {
  const paths = new Map<JsonSchema, (string | number)[]>();
  const bases = new Map<JsonSchema, string>();
  const addresses = new Map<string, JsonSchema>([[ROOT_ADDRESS, root]]);

  const visit = (schema: JsonSchema, path: (string | number)[], outerBase: string): void => {
    if (paths.has(schema)) return;
    const id = typeof schema.$id === "string" ? locate(schema.$id, outerBase) : undefined;
    const base = id?.document ?? outerBase;
    if (id && !id.fragment) addresses.set(base, schema);
    for (const anchor of [id?.fragment, schema.$anchor, schema.$dynamicAnchor]) {
      if (anchor && typeof anchor === "string") addresses.set(`${base}#${anchor}`, schema);
    }
    paths.set(schema, path);
    bases.set(schema, base);
    for (const { keyword, key, schema: child } of subschemas(schema)) {
      visit(child, key === undefined ? [...path, keyword] : [...path, keyword, key], base);
    }
  };
  visit(root, [], ROOT_ADDRESS);

  return {
    paths,
    resolve(reference, from) {
      const place = locate(reference, bases.get(from) ?? ROOT_ADDRESS);
      if (!place) return undefined;
      if (/^[^/]/.test(place.fragment)) return addresses.get(`${place.document}#${place.fragment}`);
      const target = pointerKeys(place.fragment).reduce(childOf, addresses.get(place.document));
      return typeof target === "boolean" || (isObject(target) && paths.has(target)) ? target : undefined;
    },
  };
}

export function pointerKeys(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

export function childOf(value: Json | undefined, key: string): Json | undefined {
  if (Array.isArray(value)) return value[Number(key)];
  return isObject(value) ? own(value, key) : undefined;
}

function locate(reference: string, base: string): { document: string; fragment: string } | undefined {
  try {
    const { href, hash } = new URL(reference, base);
    return { document: href.replace(/#.*/, ""), fragment: decodeURIComponent(hash.slice(1)) };
  } catch {
    return undefined;
  }
}
