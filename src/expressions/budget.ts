import { ExpressionError } from "./types.ts";

const MAX_STEPS = 2_000_000;

/** What work costs, in steps. One step is about the time it takes to evaluate one node of an expression. */
export const COST = {
  /** Scanning, comparing or copying one character. */
  character: 1 / 12,
  /** Writing one character of JSON. */
  jsonCharacter: 1 / 4,
  listedKey: 12,
  writtenKey: 24,
  /** Making a list, an object or a short string. */
  allocation: 4,
  call: 4,
  /** Arithmetic on a fraction, or turning a number into text and back. */
  decimal: 24,
  /** Reading a date. */
  time: 100,
  /** Throwing an error out of one level of an expression. */
  unwoundLevel: 50,
  /** Starting to match a regular expression. */
  match: 20,
  /** Compiling one instruction of a regular expression. */
  patternInstruction: 200,
} as const;

/** The work left to one evaluation. It counts steps, never time, so the same input always has the same outcome. */
export class Budget {
  #stepsLeft = MAX_STEPS;
  #paidFor: Set<string> | undefined;

  get stepsLeft(): number {
    return this.#stepsLeft;
  }

  spend(steps: number): void {
    this.#stepsLeft -= steps;
    if (this.#stepsLeft >= 0) return;
    throw new ExpressionError(
      `It needs more than ${MAX_STEPS} steps (the limit for one evaluation). Use less data, or do the work in a tool.`,
      "expression_limit",
    );
  }

  spendOnText(length: number): void {
    this.spend(length * COST.character);
  }

  /** For work that is cached: it costs the same whether or not an earlier evaluation has filled the cache. */
  spendOnce(key: string, steps: () => number): void {
    this.#paidFor ??= new Set();
    if (this.#paidFor.has(key)) return;
    this.spend(steps());
    this.#paidFor.add(key);
  }
}
