import { type Expr, type ExprOf, literalLast, pathOf } from "./syntax.ts";
import type { Formula } from "./types.ts";

const OPAQUE: Formula = { kind: "opaque" };

/** The approval proof trusts this: anything that a formula cannot say exactly must be opaque. */
export function formulaOf(expr: Expr): Formula {
  switch (expr.kind) {
    case "literal":
      return expr.value === null || typeof expr.value === "boolean"
        ? { kind: "constant", value: expr.value === true }
        : OPAQUE;
    case "not":
      return { kind: "not", operand: formulaOf(expr.operand) };
    case "and":
    case "or":
      return { kind: expr.kind, operands: expr.operands.map(formulaOf) };
    case "has":
      return comparisonOf({
        kind: "relation",
        operator: "!=",
        left: expr.operand,
        right: { kind: "literal", value: null },
      });
    case "relation":
      return comparisonOf(literalLast(expr));
    default: {
      const path = pathOf(expr);
      return path ? { kind: "flag", path } : OPAQUE;
    }
  }
}

function comparisonOf({ operator, left, right }: ExprOf<"relation">): Formula {
  const path = pathOf(left);
  if (!path) return OPAQUE;
  if (operator === "in") {
    if (right.kind !== "list" || !right.items.every((item) => item.kind === "literal")) return OPAQUE;
    const operands = right.items.map(({ value }): Formula => ({ kind: "compare", path, comparison: "==", value }));
    if (operands.length > 0) return { kind: "or", operands };
    // Nothing is in an empty list, but reading a key can still fail.
    return path.length === 1 ? { kind: "constant", value: false } : OPAQUE;
  }
  if (right.kind !== "literal") return OPAQUE;
  const { value } = right;
  if (operator === "!=") return { kind: "not", operand: { kind: "compare", path, comparison: "==", value } };
  return operator === "==" || typeof value === "number"
    ? { kind: "compare", path, comparison: operator, value }
    : OPAQUE;
}
