import { CountersignError } from "../../../schemas/errors.ts";
import type { StateField } from "../../../schemas/graph.ts";
import type { Json, JsonObject } from "../../../schemas/json.ts";
import { excerpt } from "./refusal.ts";
import { type Refuse, readBoolean, readNumber } from "./typed.ts";

/** `URLSearchParams` is not used because it puts U+FFFD for what it cannot decode, and so would change people's names. */
export function parseForm(text: string): Map<string, string[]> {
  const fields = new Map<string, string[]>();
  for (const [, encodedName = "", value = ""] of text.matchAll(/(?=[^&])([^=&]*)=?([^&]*)/g)) {
    const name = decode(encodedName, encodedName);
    const values = fields.get(name) ?? [];
    values.push(decode(value, name));
    fields.set(name, values);
  }
  return fields;
}

function decode(encoded: string, field: string): string {
  try {
    return decodeURIComponent(encoded.replaceAll("+", " "));
  } catch {
    throw new CountersignError(
      "malformed_request",
      `The body's field "${field.slice(0, 80)}" is not percent-encoded UTF-8.`,
    );
  }
}

/** A form has only text. This reads it as the numbers and booleans that fields want, and leaves those out that are empty. */
export function typedInput(input: JsonObject, fields: StateField[] = []): JsonObject {
  const types = new Map(fields.map(({ name, type }) => [name, type]));
  const entries = Object.entries(input).flatMap(([name, value]): [string, Json][] => {
    const type = types.get(name);
    const read = type === "boolean" ? readBoolean : type === "number" || type === "integer" ? readNumber : undefined;
    if (!read || typeof value !== "string") return [[name, value]];
    const refuse: Refuse = (reason) => {
      throw new CountersignError("invalid_input", `input.${name} is "${excerpt(value)}", ${reason}`);
    };
    return value.trim() === "" ? [] : [[name, read(value, refuse)]];
  });
  return Object.fromEntries(entries);
}
