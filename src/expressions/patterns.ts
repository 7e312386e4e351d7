import { RE2JS, RE2JSException } from "re2js";
import { charge } from "../../schemas/allowance.ts";
import { type Budget, COST } from "./budget.ts";
import { Failure } from "./failure.ts";
import { cut, preview } from "./wording.ts";

const MAX_LENGTH = 512;
const MAX_WEIGHT = 5000;
const MAX_CACHED = 128;
const WORK_PER_INSTRUCTION = 50;
/** What compiling or matching takes whatever the pattern, counted as instructions. */
const OVERHEAD = 4;
/** A short pattern rarely has many of its instructions live at once, so that many cost a quarter each. */
const DISCOUNTED_INSTRUCTIONS = 32;

const TOKEN = /\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]\\])*\]?|\{\d+(?:,\d*)?\}|./gs;

/** Holds the reason for each pattern that was refused, too. */
const cache = new Map<string, RE2JS | string>();

/** Why a regular expression cannot be used, if it cannot. */
export function patternProblem(pattern: string): string | undefined {
  const compiled = compile(pattern);
  return typeof compiled === "string" ? compiled : undefined;
}

/** Whether the pattern matches anywhere in the text. */
export function matches(text: string, pattern: string, budget: Budget): boolean {
  budget.spendOnText(pattern.length);
  budget.spendOnce(pattern, () => (Math.min(weigh(pattern), MAX_WEIGHT) + OVERHEAD) * COST.patternInstruction);
  const compiled = compile(pattern);
  if (typeof compiled === "string") throw new Failure(() => compiled);
  const size = compiled.programSize() + OVERHEAD;
  const stepsPerCharacter = size - 0.75 * Math.min(size, DISCOUNTED_INSTRUCTIONS);
  budget.spend(COST.match + (text.length + 1) * stepsPerCharacter);
  // `test` builds an automaton as it goes, which is several times slower at worst and stays in memory.
  return compiled.matcher(text).find();
}

function compile(pattern: string): RE2JS | string {
  if (pattern.length > MAX_LENGTH) return `The pattern is longer than ${MAX_LENGTH} characters. Shorten it.`;
  const known = cache.get(pattern);
  if (known !== undefined) return known;
  if (cache.size >= MAX_CACHED) cache.delete(cache.keys().next().value ?? "");
  const compiled = compileAfresh(pattern);
  cache.set(pattern, compiled);
  return compiled;
}

export function chargeForPattern(pattern: string): void {
  charge(weigh(pattern) * WORK_PER_INSTRUCTION);
}

function compileAfresh(pattern: string): RE2JS | string {
  chargeForPattern(pattern);
  if (weigh(pattern) > MAX_WEIGHT) {
    return `The pattern ${preview(pattern)} is too complex. Use smaller counts in {n,m}, or check size() instead.`;
  }
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    if (!(error instanceof RE2JSException)) throw error;
    const reason = cut(error.message, 120);
    return `The pattern ${preview(pattern)} is not valid RE2, which has no lookaround or backreferences (${reason}).`;
  }
}

/** Estimates the work of compiling a pattern before it is done: a few counted repeats can take a third of a second. */
function weigh(pattern: string): number {
  if (pattern.length > MAX_LENGTH) return MAX_WEIGHT + 1;
  const groupStarts: number[] = [];
  let total = 0;
  let last = 0;
  for (const token of pattern.match(TOKEN) ?? []) {
    if (/^\{\d/.test(token)) {
      const count = Math.min(MAX_WEIGHT, Math.max(1, ...token.slice(1, -1).split(",").map(Number)));
      total += (last + 1) * count - last;
      last = (last + 1) * count;
    } else if (token === ")") {
      last = total - (groupStarts.pop() ?? 0) + 1;
      total += 1;
    } else {
      if (token === "(") groupStarts.push(total);
      last = token.startsWith("\\Q") ? token.length : 1;
      total += last;
    }
    if (total > MAX_WEIGHT) return total;
  }
  // Unicode classes are copied from tables, and ignoring case visits every character of a range.
  const tables = pattern.match(/\\p/gi)?.length ?? 0;
  const wideRanges = /\(\?[a-zU]*i/.test(pattern) ? (pattern.match(/-(?:\\x\{|[\u1000-\uffff])/g)?.length ?? 0) : 0;
  return total + 100 * tables + 1000 * wideRanges;
}
