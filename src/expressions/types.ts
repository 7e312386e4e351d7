import type { Json, JsonSchema } from "../../schemas/json.ts";

/** The variables that an expression may name. Types are JSON Schemas; `{}` is any value. */
export interface TypeScope {
  variables: ReadonlyMap<string, JsonSchema>;
  /** Whether a name that is not listed is a variable of any type, rather than a mistake. */
  open: boolean;
}

/** Gives a variable's value at run time; null if it is unset. */
export type Variables = (name: string) => Json;

export interface ExpressionProblem {
  code: "invalid_expression" | "unknown_field" | "type_mismatch";
  /** Quotes the expression, and says what is wrong and how to fix it. */
  message: string;
}

/** Compiling never throws. What has problems still has this shape, and throws `ExpressionError` if evaluated. */
export interface Compiled {
  problems: ExpressionProblem[];
  /** Each variable that is read, with the constant keys that follow it: `order.total` is `["order", "total"]`. */
  reads: string[][];
}

export type Scalar = null | boolean | number | string;

/** As much of a template as can be known without running it. */
export type TemplateShape =
  | { kind: "constant"; value: Json }
  /** Exactly one variable, or a chain of keys below one. */
  | { kind: "path"; path: string[] }
  | { kind: "object"; properties: ReadonlyMap<string, TemplateShape> }
  | { kind: "computed" };

export interface Template extends Compiled {
  type: JsonSchema;
  shape: TemplateShape;
  render(variables: Variables): Json;
}

export type Comparison = "==" | "<" | "<=" | ">" | ">=";

/**
 * A condition as the proof sees it. It is true, false or an error, exactly as evaluation would be: `==` never fails,
 * ordering anything but a number fails, and `and` and `or` fail only if no other part settles them. A path that asks a
 * scalar or a list for a key has no value, so whatever reads it fails, even `==`.
 */
export type Formula =
  | { kind: "constant"; value: boolean }
  /** `value` is a number unless the comparison is `==`. */
  | { kind: "compare"; path: string[]; comparison: Comparison; value: Scalar }
  /** A path used as a condition by itself: its value if that is a boolean, false if null, else an error. */
  | { kind: "flag"; path: string[] }
  | { kind: "not"; operand: Formula }
  | { kind: "and" | "or"; operands: Formula[] }
  /** May be true, false or an error. */
  | { kind: "opaque" };

export interface CompiledCondition extends Compiled {
  /** The condition as CEL. */
  source: string;
  formula: Formula;
  test(variables: Variables): boolean;
  /** Why it holds or does not, with the values, such as `amount = 250 > 100`. Short, and never throws. */
  explain(variables: Variables): string;
}

/** Evaluation failed: a wrong type, a division by zero, or a spent budget (`expression_limit`). */
export class ExpressionError extends Error {
  override readonly name = "ExpressionError";
  readonly code: "expression_failed" | "expression_limit";

  constructor(message: string, code: ExpressionError["code"] = "expression_failed") {
    super(message);
    this.code = code;
  }
}
