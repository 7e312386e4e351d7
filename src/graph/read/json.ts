import type { Json } from "../../../schemas/json.ts";
import { parseCarefully } from "./json-careful.ts";
import { numberProblem } from "./number.ts";
import type { ReadOptions } from "./refusal.ts";

export interface JsonOptions extends ReadOptions {
  /** Allow comments and trailing commas. */
  lenient?: boolean;
}

const NUMBER = /[\d.eE+-]+/y;
/** A number of this many characters, without an exponent, is always held exactly. */
const SHORT_NUMBER_LENGTH = 15;

/**
 * `JSON.parse` that loses nothing in silence. A syntax error, too much depth, a repeated key or a number that would be
 * rounded is refused with its line and column.
 *
 * @example
 * parseJson('{"id": 12345678901234567890}', { name: "body", maxDepth: 64 }); // throws: send it as a string
 */
export function parseJson(text: string, options: JsonOptions): Json {
  const keysWritten = survey(text, options.maxDepth);
  if (keysWritten !== undefined) {
    try {
      const value: Json = JSON.parse(text);
      if (countKeys(value) === keysWritten) return value;
    } catch {
      // The careful parser finds the place, or reads the comments.
    }
  }
  return parseCarefully(text, options, options.lenient === true);
}

/** Counts the keys of what may be JSON. Undefined if it is too deep or holds a number that would be rounded. */
function survey(text: string, maxDepth: number): number | undefined {
  let [depth, keys] = [0, 0];
  for (let i = 0; i < text.length; i++) {
    const char = text.charAt(i);
    if (char === '"') i = endOfString(text, i);
    else if (char === ":") keys++;
    else if (char === "}" || char === "]") depth--;
    else if (char === "{" || char === "[") {
      if (++depth > maxDepth) return undefined;
    } else if (char >= "0" && char <= "9") {
      NUMBER.lastIndex = i;
      const literal = NUMBER.exec(text)?.[0] ?? char;
      if ((literal.length > SHORT_NUMBER_LENGTH || /e/i.test(literal)) && numberProblem(literal)) return undefined;
      i += literal.length - 1;
    }
  }
  return keys;
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === "\\") backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}

function countKeys(value: Json): number {
  if (typeof value !== "object" || value === null) return 0;
  const children = Array.isArray(value) ? value : Object.values(value);
  let count = Array.isArray(value) ? 0 : children.length;
  for (const child of children) count += countKeys(child);
  return count;
}
