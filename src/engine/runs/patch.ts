import { isObject, type Json, type JsonObject } from "../../../schemas/json.ts";
import type { Edit, Path } from "../../../schemas/replay.ts";

export type { Edit };

/** Shorter strings are cheaper to store again than to compare. */
const MIN_APPENDED_TO = 64;

/** The edits that make `after` of `before`. Parts that are the same object are not looked into. */
export function diff(before: unknown, after: unknown, path: Path = [], edits: Edit[] = []): Edit[] {
  if (before === after) return edits;
  if (isObject(before) && isObject(after)) {
    for (const key of Object.keys(before)) {
      if (before[key] !== undefined && (!Object.hasOwn(after, key) || after[key] === undefined))
        edits.push(["-", [...path, key]]);
    }
    for (const key of Object.keys(after)) {
      const old = Object.hasOwn(before, key) ? before[key] : undefined;
      if (after[key] !== old && after[key] !== undefined) diff(old, after[key], [...path, key], edits);
    }
  } else if (Array.isArray(before) && Array.isArray(after) && before.length > 0 && before.length <= after.length) {
    const count = edits.length;
    before.forEach((item, index) => {
      if (item !== after[index]) diff(item, after[index], [...path, index], edits);
    });
    if (edits.length - count > Math.max(8, before.length / 2)) edits.splice(count, Infinity, ["=", path, after]);
    else if (after.length > before.length) edits.push(["+", path, after.slice(before.length)]);
  } else if (isLongPrefix(before, after)) edits.push(["+", path, (after as string).slice((before as string).length)]);
  else if (!(Array.isArray(before) && Array.isArray(after) && before.length + after.length === 0)) {
    edits.push(["=", path, after as Json]);
  }
  return edits;
}

function isLongPrefix(before: unknown, after: unknown): boolean {
  return (
    typeof before === "string" &&
    typeof after === "string" &&
    before.length >= MIN_APPENDED_TO &&
    after.startsWith(before)
  );
}

/** Applies edits in place, so both must be freshly parsed. */
export function applyEdits(document: Json, edits: Edit[]): Json {
  const holder: JsonObject = { document };
  for (const [kind, path, value] of edits) {
    const keys = ["document", ...path];
    const key = keys.pop() as string;
    const parent = keys.reduce((object, step) => ownPart(object, step) as JsonObject, holder);
    if (kind === "-") delete parent[key];
    else if (kind === "+" && Array.isArray(value))
      for (const item of value) (ownPart(parent, key) as Json[]).push(item);
    else {
      const next = kind === "+" ? `${ownPart(parent, key)}${value}` : value;
      // Plain assignment would take a key named __proto__ for the prototype.
      Object.defineProperty(parent, key, { value: next, enumerable: true, writable: true, configurable: true });
    }
  }
  return holder.document ?? null;
}

function ownPart(object: JsonObject, key: string | number): Json {
  if (!Object.hasOwn(object, key)) throw new Error(`A run's history edits "${key}", which is not there`);
  return object[key] ?? null;
}
