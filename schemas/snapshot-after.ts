import type { Json, JsonObject } from "./json.ts";
import type { Edit } from "./replay.ts";

/**
 * The snapshot after a step, from the one before it (`{}` before the first). Neither argument is changed, and what the
 * step left alone is the same object in both, so keeping many snapshots is cheap and so is comparing them.
 *
 * @example const latest = steps.reduce((snapshot, { edits }) => snapshotAfter(snapshot, edits), {});
 */
export function snapshotAfter(before: JsonObject, edits: Edit[]): JsonObject {
  const copies = new Set<Json>();
  const holder: JsonObject = { snapshot: before };
  const writable = (parent: JsonObject, key: string | number): JsonObject => {
    const part = own(parent, key);
    if (typeof part !== "object" || part === null) throw new Error(`A step edits "${key}", which is not there`);
    const copy = copies.has(part) ? part : Array.isArray(part) ? [...part] : { ...part };
    copies.add(copy);
    put(parent, key, copy);
    return copy as JsonObject;
  };
  for (const [kind, path, value] of edits) {
    const keys = ["snapshot", ...path];
    const key = keys.pop() as string;
    const parent = keys.reduce(writable, holder);
    const old = own(parent, key);
    if (kind === "-") delete parent[key];
    else if (kind === "=") put(parent, key, value);
    else put(parent, key, Array.isArray(old) ? old.concat(value) : `${old}${value}`);
  }
  return holder.snapshot as JsonObject;
}

/** As in json.ts, which the client cannot load without Zod. */
function own(parent: JsonObject, key: string | number): Json | undefined {
  return Object.hasOwn(parent, key) ? parent[key] : undefined;
}

/** Plain assignment would take a key named __proto__ for the prototype. */
function put(parent: JsonObject, key: string | number, value: Json): void {
  Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
}
