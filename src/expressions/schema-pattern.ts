import { RE2JS } from "re2js";
import { messageOf } from "../../schemas/errors.ts";
import { chargeForPattern } from "./patterns.ts";
import type { Spend } from "./schema-keywords.ts";
import { quote } from "./schema-wording.ts";

const MAX_PATTERN_LENGTH = 2000;
const MAX_PROGRAM_SIZE = 10_000;

export interface Pattern {
  test(text: string): boolean;
  /** ajv tells patterns apart by this. */
  toString(): string;
}

/** A user's pattern, matched in linear time. Throws, saying why, if RE2 cannot take it. */
export function linearPattern(source: string, spend: Spend = () => {}): Pattern {
  const compiled = compileRe2(source);
  const size = compiled.programSize();
  return {
    test(text) {
      spend((text.length * size) / 4);
      return compiled.test(text);
    },
    toString: () => source,
  };
}

/** An operator's pattern. Zod writes some, such as `\-` outside a class, that only the older syntax allows. */
export function nativePattern(source: string): Pattern {
  try {
    return new RegExp(source, "u");
  } catch {
    return new RegExp(source);
  }
}

function compileRe2(source: string): RE2JS {
  const refusal = (reason: string): Error => new Error(`the pattern ${quote(source)} ${reason}`);
  if (source.length > MAX_PATTERN_LENGTH) throw refusal(`is longer than ${MAX_PATTERN_LENGTH} characters. Shorten it`);
  chargeForPattern(source);
  let compiled: RE2JS;
  try {
    compiled = RE2JS.compile(RE2JS.translateRegExp(source));
  } catch (error) {
    const reason = messageOf(error).replace("error parsing regexp: ", "").slice(0, 120);
    throw refusal(`is not valid RE2 (${reason}). Write it without look-arounds, back-references or counts above 1000`);
  }
  if (compiled.programSize() > MAX_PROGRAM_SIZE) throw refusal("is too large. Use minLength and maxLength for counts");
  return compiled;
}
