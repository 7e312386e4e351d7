import type { Condition } from "../../schemas/condition.ts";
import { Checker } from "./check.ts";
import { holds, startEvaluation } from "./evaluate.ts";
import { explain } from "./explain.ts";
import { Failure, publicError } from "./failure.ts";
import { Findings, refuse } from "./findings.ts";
import { formulaOf } from "./formula.ts";
import { type Invalid, parse } from "./parse.ts";
import { print } from "./print.ts";
import { lowerFieldCondition } from "./structured.ts";
import type { Expr } from "./syntax.ts";
import type { CompiledCondition, TypeScope } from "./types.ts";

const MAX_DEPTH = 64;

/**
 * Checks a CEL string or a structured condition against the scope. Never throws: see `problems`.
 *
 * @example
 * const large = compileCondition("amount > 100", scope);
 * large.test(() => 250); // true
 * large.explain(() => 250); // "amount = 250 > 100"
 */
export function compileCondition(condition: Condition, scope: TypeScope): CompiledCondition {
  const findings = new Findings();
  const expr = lower(condition, scope, findings, 0);
  const source = typeof condition === "string" ? condition : print(expr);
  const { problems, reads } = findings.result();
  const { failed } = findings;
  return {
    problems,
    reads,
    source,
    formula: failed ? { kind: "opaque" } : formulaOf(expr),
    test(variables) {
      if (failed) refuse(problems);
      try {
        return holds(expr, startEvaluation(variables));
      } catch (thrown) {
        throw publicError(thrown, source);
      }
    },
    explain(variables) {
      try {
        return failed ? refuse(problems) : explain(expr, startEvaluation(variables));
      } catch (thrown) {
        if (thrown instanceof Failure) return thrown.describe();
        return thrown instanceof Error ? thrown.message : String(thrown);
      }
    },
  };
}

function lower(condition: Condition, scope: TypeScope, findings: Findings, depth: number): Expr {
  const checked = (expr: Expr | Invalid, source: string): Expr => {
    if (expr.kind !== "invalid") {
      new Checker(source, scope, findings).condition(expr);
      return expr;
    }
    findings.report("invalid_expression", source, () => expr.reason);
    // Never evaluated. It keeps the faulty part visible in the condition's `source`.
    return { kind: "variable", name: source };
  };
  if (typeof condition === "string") return checked(parse(condition), condition);
  if ("field" in condition) {
    const expr = lowerFieldCondition(condition, scope);
    return checked(expr, expr.kind === "invalid" ? `${condition.field} ${condition.operator}` : print(expr));
  }
  if (depth >= MAX_DEPTH) {
    return checked({ kind: "invalid", reason: `all, any and not are nested deeper than ${MAX_DEPTH} levels.` }, "…");
  }
  const part = (inner: Condition): Expr => lower(inner, scope, findings, depth + 1);
  if ("not" in condition) return { kind: "not", operand: part(condition.not) };
  const [kind, parts] = "all" in condition ? (["and", condition.all] as const) : (["or", condition.any] as const);
  return parts.length === 0 ? { kind: "literal", value: kind === "and" } : { kind, operands: parts.map(part) };
}
