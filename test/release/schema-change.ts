import { isDeepStrictEqual } from "node:util";

const UPPER_BOUNDS = ["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"];
const LOWER_BOUNDS = ["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"];

/** Keywords that constrain a value and are not compared. One that appears or changes is reported, so none slips past. */
const OPAQUE = [
  ...["allOf", "not", "if", "then", "else", "multipleOf", "uniqueItems", "contains"],
  ...["patternProperties", "dependentRequired", "dependentSchemas", "unevaluatedProperties", "unevaluatedItems"],
];

export function resolve(schema, document) {
  if (!schema?.$ref) return schema === true || schema === undefined ? {} : schema;
  const keys = schema.$ref.split("/").slice(1);
  return resolve(
    keys.reduce((part, key) => part[key], document),
    document,
  );
}

/** The alternatives of a schema, each with at most one type. */
function branchesOf(given, document) {
  const schema = resolve(given, document);
  if (schema === false) return [];
  const { anyOf, oneOf, ...shared } = schema;
  const listed = (anyOf ?? oneOf)?.flatMap((branch) => branchesOf(branch, document));
  if (listed) return listed.map((branch) => ({ ...shared, ...branch }));
  return [schema.type].flat().map((type) => ({ ...schema, type }));
}

const valuesOf = (schema) => ("const" in schema ? [schema.const] : schema.enum);
const holdsType = (wide, narrow) => !wide || wide === narrow || (wide === "number" && narrow === "integer");

/**
 * How a change of schema can break a program. `sent`: all that was accepted must still be. `received`: nothing that was
 * promised may go, or change its type; a program is expected to pass over new properties and new values of an enum.
 */
export function schemaChanges(direction, documents, oldSchema, newSchema, place) {
  const open = new Set();

  function compare(before, after, at) {
    const pair = before?.$ref && `${before.$ref} ${after?.$ref}`;
    if (open.has(pair)) return [];
    if (pair) open.add(pair);
    const [olds, news] = [branchesOf(before, documents.old), branchesOf(after, documents.new)];
    const changes = direction === "sent" ? matchEach(olds, news, at, sent) : matchEach(news, olds, at, received);
    open.delete(pair);
    return changes;
  }

  function matchEach(narrows, wides, at, judge) {
    return narrows.flatMap((narrow) => {
      const tries = wides.filter((wide) => holdsType(wide.type, narrow.type)).map((wide) => judge(narrow, wide, at));
      const fault = `${at} ${direction === "sent" ? "can no longer" : "can now"} be ${narrow.type ?? "anything"}`;
      return tries.sort((a, b) => a.length - b.length)[0] ?? [fault];
    });
  }

  function inner(before, after, at) {
    const parts = ["items", "additionalProperties", ...(direction === "sent" ? ["propertyNames"] : [])];
    const constrained = parts.filter((key) => (direction === "sent" ? after[key] !== undefined : before[key]));
    const positions = (direction === "sent" ? after : before).prefixItems ?? [];
    const itemOf = (schema, index) => schema.prefixItems?.[index] ?? schema.items;
    const opaque = OPAQUE.filter((key) => (direction === "sent" ? after : before)[key] !== undefined);
    return [
      ...constrained.flatMap((key) => compare(before[key], after[key], `${at}.(${key})`)),
      ...positions.flatMap((_, index) => compare(itemOf(before, index), itemOf(after, index), `${at}[${index}]`)),
      ...opaque.filter((key) => !isDeepStrictEqual(before[key], after[key])).map((key) => `${at} has another ${key}`),
    ];
  }

  function sent(before, after, at) {
    const [had, has] = [valuesOf(before), valuesOf(after)];
    const tighter = [
      ...UPPER_BOUNDS.filter((key) => after[key] < (before[key] ?? Infinity)),
      ...LOWER_BOUNDS.filter((key) => after[key] > (before[key] ?? -Infinity)),
      ...["pattern", "format"].filter((key) => after[key] !== undefined && after[key] !== before[key]),
      ...(has && !had?.every((value) => has.includes(value)) ? ["choice of values"] : []),
      ...("default" in before && !isDeepStrictEqual(before.default, after.default) ? ["default"] : []),
    ];
    const demanded = (after.required ?? []).filter((name) => !before.required?.includes(name));
    return [
      ...tighter.map((key) => `${at} has another ${key}`),
      ...demanded.map((name) => `${at}.${name} is now required`),
      ...properties(before, after, at),
      ...inner(before, after, at),
    ];
  }

  function received(after, before, at) {
    const lost = (before.required ?? []).filter((name) => after.properties?.[name] && !after.required?.includes(name));
    const gone = valuesOf(before)?.filter((value) => valuesOf(after)?.includes(value) === false) ?? [];
    return [
      ...lost.map((name) => `${at}.${name} may now be missing`),
      ...gone.map((value) => `${at} is never ${JSON.stringify(value)} any more`),
      ...properties(before, after, at),
      ...inner(before, after, at),
    ];
  }

  function properties(before, after, at) {
    return Object.entries(before.properties ?? {}).flatMap(([name, schema]) =>
      after.properties?.[name] ? compare(schema, after.properties[name], `${at}.${name}`) : `${at}.${name} is gone`,
    );
  }

  return compare(oldSchema, newSchema, place);
}
