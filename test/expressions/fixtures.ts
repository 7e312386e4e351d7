import { compileExpression } from "../../src/expressions/template.ts";
import { ExpressionError } from "../../src/expressions/types.ts";

export const OPEN = { variables: new Map(), open: true };

export const scopeOf = (types) => ({ variables: new Map(Object.entries(types)), open: false });

export const variablesOf = (state) => (name) => (Object.hasOwn(state, name) ? state[name] : null);

export function evaluate(source, state = {}) {
  const template = compileExpression(source, OPEN);
  if (template.problems.length > 0) throw new Error(`did not compile: ${template.problems[0].message}`);
  return template.render(variablesOf(state));
}

/** The error that evaluation gives, as distinct from one found when compiling. */
export function failureOf(source, state = {}) {
  try {
    evaluate(source, state);
  } catch (error) {
    if (error instanceof ExpressionError) return error;
    throw error;
  }
  throw new Error(`${source} did not fail`);
}

export const range = (length) => Array.from({ length }, (_, i) => i);
