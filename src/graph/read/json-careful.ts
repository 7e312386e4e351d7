import { printParseErrorCode, visit } from "jsonc-parser";
import type { Json } from "../../../schemas/json.ts";
import { numberProblem } from "./number.ts";
import { excerpt, ODD_SPACE, oddSpace, type ReadOptions, refusalAt, repeatedKey, tooDeepAt } from "./refusal.ts";

const REASONS: Record<string, string> = {
  InvalidNumberFormat: "this is not a valid number.",
  UnexpectedEndOfNumber: "this number is cut short. Add digits after its point or exponent.",
  PropertyNameExpected: "a key in double quotes is expected here.",
  ValueExpected: "a value is expected here.",
  ColonExpected: "a colon is missing before this.",
  CommaExpected: "a comma is missing before this.",
  CloseBraceExpected: 'a closing "}" is missing.',
  CloseBracketExpected: 'a closing "]" is missing.',
  EndOfFileExpected: "there is more text after the end of the JSON value. Remove it.",
  InvalidCommentToken: "JSON has no comments. Remove this one.",
  UnexpectedEndOfComment: 'this comment is never closed. Add "*/".',
  UnexpectedEndOfString: "this string is not closed on its line. Add the quote, or write a line break as \\n.",
  InvalidUnicode: "this string has a \\u without four hex digits.",
  InvalidEscapeCharacter: "this string has an unknown escape. Write a backslash as \\\\.",
  InvalidCharacter: "this string holds a raw control character. Escape it, as in \\t.",
};

/** The slow path of `parseJson`: it knows where it is, and stops at the first fault. */
export function parseCarefully(text: string, options: ReadOptions, lenient: boolean): Json {
  const refuse = (offset: number, reason: string): never => {
    throw refusalAt(text, offset, reason, options);
  };
  const open: { keys: Set<string>; values: Json[] }[] = [];
  const top: Json[] = [];
  const add = (value: Json): void => {
    (open.at(-1)?.values ?? top).push(value);
  };
  const begin = (offset: number): void => {
    if (open.length >= options.maxDepth) throw tooDeepAt(text, offset, options);
    open.push({ keys: new Set(), values: [] });
  };

  visit(
    text,
    {
      onObjectBegin: begin,
      onArrayBegin: begin,
      onObjectProperty(key, offset) {
        const keys = open.at(-1)?.keys;
        if (keys?.has(key)) refuse(offset, repeatedKey(key));
        keys?.add(key);
      },
      onObjectEnd() {
        const { keys = [], values = [] } = open.pop() ?? {};
        add(Object.fromEntries([...keys].map((key, i) => [key, values[i] ?? null])));
      },
      onArrayEnd: () => add(open.pop()?.values ?? []),
      onLiteralValue(value: Json, offset, length) {
        const problem = typeof value === "number" && numberProblem(text.slice(offset, offset + length));
        if (problem) refuse(offset, problem);
        add(value);
      },
      onError: (code, offset, length) => refuse(offset, explain(printParseErrorCode(code), text, offset, length)),
    },
    { disallowComments: !lenient, allowTrailingComma: lenient },
  );
  return top[0] ?? null;
}

function explain(error: string, text: string, offset: number, length: number): string {
  const [before, token] = [text.slice(0, offset).trimEnd(), text.slice(offset, offset + length)];
  if (before === "" && token === "") return "there is no JSON here: the text is empty.";
  if (/^[\]}]$/.test(token) && before.endsWith(","))
    return "JSON allows no comma before this bracket. Remove the comma.";
  if (error === "CommaExpected" && /\d/.test(text.charAt(offset - 1)) && /^\d/.test(token)) {
    return "a number cannot start with 0. Drop the zero, or put it in quotes.";
  }
  const odd = error === "InvalidSymbol" && ODD_SPACE.exec(token);
  if (odd) return oddSpace(odd[0]);
  const fix = "Keys and text take double quotes; the only bare words are true, false and null.";
  return REASONS[error] ?? `${JSON.stringify(excerpt(token))} is not JSON. ${fix}`;
}
