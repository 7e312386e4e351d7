import { hash } from "node:crypto";
import { canonicalJson } from "../../schemas/json.ts";

/** SHA-256 of a JSON value, whatever the order of its keys. */
export function digestOf(value: unknown): string {
  return hash("sha256", canonicalJson(value));
}
