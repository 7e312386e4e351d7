// libSQL cuts text at a NUL and PostgreSQL refuses it. Both drivers replace a lone surrogate.

/** Sorts after every encoded key. */
export const AFTER_ALL_KEYS = "\u{10ffff}";

/**
 * Text for a column that is compared. Different texts stay different, and ordinary ones stay as they are. Whole surrogate
 * pairs are escaped too, so that encoded keys sort alike in the database and in JavaScript.
 */
export function encodeKey(text: string): string {
  return text.replace(/[\0\\\ud800-\udfff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function decodeKey(key: string): string {
  return key.replace(/\\u([\da-f]{4})/g, (_escape, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** A set of keys as one parameter, for `json_each`. */
export function encodeKeys(texts: string[]): string {
  return JSON.stringify([...new Set(texts)].map(encodeKey));
}

/** Text that is stored as it is. Whatever `JSON.stringify` wrote passes. */
export function verbatim(text: string): string {
  if (text.includes("\0") || !text.isWellFormed())
    throw new TypeError("Text with a raw NUL or lone surrogate cannot be stored unchanged.");
  return text;
}
