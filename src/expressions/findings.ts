import { type Compiled, ExpressionError, type ExpressionProblem } from "./types.ts";
import { about } from "./wording.ts";

const MAX_PROBLEMS = 50;

/** Collects the problems and reads of all the expressions in one condition or template, each once. */
export class Findings {
  readonly #problems = new Map<string, ExpressionProblem>();
  readonly #reads = new Map<string, string[]>();
  #reports = 0;

  get failed(): boolean {
    return this.#problems.size > 0;
  }

  /** The message is written only while there is room for it, since looking for a near name is slow. */
  report(code: ExpressionProblem["code"], source: string, describe: () => string): void {
    if (++this.#reports > MAX_PROBLEMS) return;
    const message = about(source, describe());
    this.#problems.set(message, { code, message });
  }

  read(path: string[]): void {
    this.#reads.set(JSON.stringify(path), path);
  }

  result(): Compiled {
    return { problems: [...this.#problems.values()], reads: [...this.#reads.values()] };
  }
}

/** Stands in for the evaluation of something that did not compile. */
export function refuse(problems: ExpressionProblem[]): never {
  throw new ExpressionError(problems[0]?.message ?? "The expression is invalid.");
}
