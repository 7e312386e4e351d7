import { isIdentifier, RESERVED_WORDS } from "./names.ts";
import type { Expr } from "./syntax.ts";
import type { Scalar } from "./types.ts";

/** An expression as CEL, with only the brackets that it needs. */
export function print(expr: Expr): string {
  const tighter = (operand: Expr): string => bracket(operand, precedence(expr) + 1);
  const asTight = (operand: Expr): string => bracket(operand, precedence(expr));
  switch (expr.kind) {
    case "literal":
      return printScalar(expr.value);
    case "variable":
    case "local":
      return expr.name;
    case "select": {
      const key = expr.key.kind === "literal" ? expr.key.value : null;
      const dotted = typeof key === "string" && isIdentifier(key) && !RESERVED_WORDS.has(key);
      return asTight(expr.target) + (dotted ? `.${key}` : `[${print(expr.key)}]`);
    }
    case "list":
      return `[${printAll(expr.items)}]`;
    case "object":
      return `{${expr.entries.map(([key, value]) => `${print(key)}: ${print(value)}`).join(", ")}}`;
    case "not":
      return `!${asTight(expr.operand)}`;
    case "negate":
      return `-${asTight(expr.operand)}`;
    case "has":
      return `has(${print(expr.operand)})`;
    case "and":
    case "or":
      return expr.operands.map(asTight).join(expr.kind === "and" ? " && " : " || ");
    case "relation":
      return `${tighter(expr.left)} ${expr.operator} ${tighter(expr.right)}`;
    case "arithmetic":
      return `${asTight(expr.left)} ${expr.operator} ${tighter(expr.right)}`;
    case "choice":
      return `${tighter(expr.test)} ? ${print(expr.whenTrue)} : ${print(expr.whenFalse)}`;
    case "call": {
      const [receiver, ...rest] = expr.args;
      if (expr.method && receiver) return `${asTight(receiver)}.${expr.name}(${printAll(rest)})`;
      return `${expr.name}(${printAll(expr.args)})`;
    }
    case "macro": {
      const args = expr.guard ? [expr.guard, expr.body] : [expr.body];
      return `${asTight(expr.range)}.${expr.name}(${expr.item}, ${printAll(args)})`;
    }
  }
}

function printAll(exprs: Expr[]): string {
  return exprs.map(print).join(", ");
}

function printScalar(value: Scalar): string {
  // Written out in full, it would be an integer literal that the parser refuses.
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
  return JSON.stringify(value);
}

function bracket(expr: Expr, least: number): string {
  return precedence(expr) < least ? `(${print(expr)})` : print(expr);
}

function precedence(expr: Expr): number {
  switch (expr.kind) {
    case "choice":
      return 0;
    case "or":
      return 1;
    case "and":
      return 2;
    case "relation":
      return 3;
    case "arithmetic":
      return expr.operator === "+" || expr.operator === "-" ? 4 : 5;
    case "not":
    case "negate":
      return 6;
    case "literal":
      return typeof expr.value === "number" && expr.value < 0 ? 6 : 7;
    default:
      return 7;
  }
}
