import type { Json } from "../../schemas/json.ts";
import type { Expr } from "./syntax.ts";
import { ExpressionError } from "./types.ts";
import { type Kind, kindOf } from "./values.ts";
import { about, describeKinds, nameOf } from "./wording.ts";

/**
 * What evaluation throws inside this folder. `&&`, `||`, `all` and `exists` may discard thousands of these, so it is no
 * `Error`, which would capture a stack, and its message is written only when someone reads it.
 */
export class Failure {
  readonly describe: () => string;

  constructor(describe: () => string) {
    this.describe = describe;
  }
}

/** Says that `expr` gave `value`, where `user` (an operator or a function) needs one of the `wanted` kinds. */
export function wrongKind(expr: Expr, value: Json, user: string, wanted: readonly Kind[]): Failure {
  return new Failure(() => {
    const name = nameOf(expr);
    const need = `${user} needs ${describeKinds(wanted)}`;
    if (value !== null) return `${name} is ${describeKinds([kindOf(value)])}, but ${need}.`;
    return `${name} is unset, but ${need}. Give it a default, make it required, or test \`${name} != null\` first.`;
  });
}

/** Turns what evaluation threw into the public error, which quotes the expression. */
export function publicError(thrown: unknown, source: string): unknown {
  if (thrown instanceof Failure) return new ExpressionError(about(source, thrown.describe()));
  if (thrown instanceof ExpressionError) return new ExpressionError(about(source, thrown.message), thrown.code);
  return thrown;
}
