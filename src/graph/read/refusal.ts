import { CountersignError, type ErrorCode } from "../../../schemas/errors.ts";

export interface ReadOptions {
  /** What messages call the text: a file's path, or `body`. */
  name: string;
  /** How many objects and arrays may lie inside one another. */
  maxDepth: number;
  /** For text that is not a file. Replaces `invalid_file`; too much depth is then `invalid_request`, not `too_large`. */
  code?: ErrorCode;
}

/** A refusal that names the line and column of `offset`, both counted from 1. */
export function refusalAt(
  text: string,
  offset: number,
  reason: string,
  { name, code }: Pick<ReadOptions, "name" | "code">,
): CountersignError {
  let [line, column] = [1, 1];
  for (let i = 0; i < offset; i++) {
    if (text[i] === "\n" || (text[i] === "\r" && text[i + 1] !== "\n")) {
      line++;
      column = 1;
    } else if ((text.codePointAt(i) ?? 0) <= 0xffff) column++;
  }
  return new CountersignError(code ?? "invalid_file", `${name}, line ${line}, column ${column}: ${reason}`);
}

export function tooDeepAt(text: string, offset: number, options: ReadOptions): CountersignError {
  const reason = `this is nested deeper than ${options.maxDepth} levels (limit maxJsonDepth). Flatten it.`;
  return refusalAt(text, offset, reason, { name: options.name, code: options.code ? "invalid_request" : "too_large" });
}

export function repeatedKey(key: string): string {
  return `the key ${JSON.stringify(excerpt(key))} appears twice in one object. Remove one of them.`;
}

/** Spaces that come with text copied from a web page or a word processor. */
export const ODD_SPACE = /[\u00a0\u2000-\u200b\u202f\u3000]/;

export function oddSpace(character: string): string {
  const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
  return `this is a non-breaking or other special space (U+${code}). Replace each with an ordinary space.`;
}

export function excerpt(text: string): string {
  return text.length > 40 ? `${text.slice(0, 40)}…` : text;
}
