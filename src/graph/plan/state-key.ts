/**
 * The XState key for a name that a user chose. XState gives dots, `#`, `*` and backslashes a meaning and looks keys up
 * on plain objects, so those are escaped. Snapshots hold these keys: the mapping must never change.
 */
export function stateKey(name: string): string {
  const escaped = name.replace(/[^A-Za-z0-9_-]/gu, (character) => `~${character.codePointAt(0)?.toString(16)}~`);
  return INHERITED.has(escaped) ? `~${escaped}` : escaped;
}

const INHERITED = new Set([
  "__defineGetter__",
  "__defineSetter__",
  "__lookupGetter__",
  "__lookupSetter__",
  "__proto__",
  "constructor",
  "hasOwnProperty",
  "isPrototypeOf",
  "propertyIsEnumerable",
  "toJSON",
  "toLocaleString",
  "toString",
  "valueOf",
]);
