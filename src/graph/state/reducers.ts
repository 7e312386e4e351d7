import { isObject, type Json } from "../../../schemas/json.ts";
import { add } from "../../expressions/numbers.ts";
import type { FieldInfo } from "../../nodes/kind.ts";
import { appended } from "./measure.ts";

/**
 * A field's value after a write. Writing null unsets a `replace` field and leaves any other as it is. An update of the
 * wrong type is returned as it came, for the field's own check to refuse.
 */
export function reduce({ reducer, schema }: FieldInfo, current: Json, update: Json): Json {
  if (reducer === "replace") return update;
  if (update === null) return current;
  const list = Array.isArray(current) ? current : [];
  const items = Array.isArray(update) ? update : [update];
  switch (reducer) {
    case "append":
      if (schema.type !== "string") return appended(list, items);
      return typeof update === "string" ? `${current ?? ""}${update}` : update;
    case "merge":
      return isObject(update) && isObject(current) ? { ...current, ...update } : update;
    case "sum":
      return typeof update === "number" && typeof current === "number" ? add(current, update) : update;
    case "messages":
      return withMessages(list, items);
  }
}

/** Appends, or replaces the message with the same id. `{ remove: id }` takes one out, and `{ removeAll: true }` all. */
function withMessages(current: Json[], changes: Json[]): Json[] {
  const idOf = (message: Json): Json => (isObject(message) ? (message.id ?? null) : null);
  const isNew = (change: Json): boolean => isObject(change) && "role" in change && idOf(change) === null;
  if (changes.every(isNew)) return appended(current, changes);
  let messages: (Json | undefined)[] = [...current];
  let places = new Map(current.map((message, index) => [idOf(message), index]));
  for (const change of changes) {
    const order = isObject(change) && !("role" in change) ? change : {};
    const id = order.remove ?? idOf(change);
    const place = id === null ? undefined : places.get(id);
    if (order.removeAll === true) [messages, places] = [[], new Map()];
    else if (order.remove === undefined) {
      places.set(id, place ?? messages.length);
      messages[place ?? messages.length] = change;
    } else if (place !== undefined && places.delete(id)) messages[place] = undefined;
  }
  return messages.filter((message) => message !== undefined);
}
