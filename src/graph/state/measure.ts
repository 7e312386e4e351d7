import type { Json } from "../../../schemas/json.ts";

export interface Measure {
  /** As JSON in UTF-8, without counting escapes. */
  bytes: number;
  depth: number;
}

// State is never changed in place, so a step measures only the parts that are new.
const measured = new WeakMap<object, Measure>();

export function measure(value: Json): Measure {
  if (typeof value === "string") return { bytes: utf8Length(value) + 2, depth: 0 };
  if (typeof value !== "object" || value === null) return { bytes: String(value).length, depth: 0 };
  const known = measured.get(value);
  if (known) return known;
  const total = { bytes: 2, depth: 1 };
  for (const child of Array.isArray(value) ? value : Object.values(value)) {
    const { bytes, depth } = measure(child);
    total.bytes += bytes + 1;
    total.depth = Math.max(total.depth, depth + 1);
  }
  if (!Array.isArray(value)) for (const key of Object.keys(value)) total.bytes += utf8Length(key) + 3;
  measured.set(value, total);
  return total;
}

/** Joins two lists and notes the measure of the whole, so that a list that grows by steps is not measured anew at each. */
export function appended(list: Json[], items: Json[]): Json[] {
  const [head, tail, whole] = [measure(list), measure(items), list.concat(items)];
  measured.set(whole, { bytes: head.bytes + tail.bytes - 2, depth: Math.max(head.depth, tail.depth) });
  return whole;
}

function utf8Length(text: string): number {
  if (!/[\u0080-\uffff]/.test(text)) return text.length;
  let bytes = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    const isSurrogate = unit >= 0xd800 && unit <= 0xdfff;
    bytes += unit < 0x80 ? 1 : unit < 0x800 || isSurrogate ? 2 : 3;
  }
  return bytes;
}
