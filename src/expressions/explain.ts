import type { Json } from "../../schemas/json.ts";
import { type Evaluation, evaluate, holds, settle } from "./evaluate.ts";
import { relate } from "./operators.ts";
import { constantOf, type Expr, type ExprOf, literalLast, pathOf } from "./syntax.ts";
import { cut, nameOf, preview } from "./wording.ts";

const MAX_LENGTH = 300;

/** An outcome and the facts that decided it. Facts are true statements, so `!` passes them on unchanged. */
interface Verdict {
  holds: boolean;
  facts: (() => string)[];
}

/** Says why a condition holds or does not. Throws what `evaluate` throws. */
export function explain(expr: Expr, run: Evaluation): string {
  let text = "";
  for (const fact of judge(expr, run).facts) {
    if (text.length > MAX_LENGTH) break;
    text += text === "" ? fact() : ` and ${fact()}`;
  }
  return cut(text, MAX_LENGTH);
}

function judge(expr: Expr, run: Evaluation): Verdict {
  switch (expr.kind) {
    case "not": {
      const verdict = judge(expr.operand, run);
      return { holds: !verdict.holds, facts: verdict.facts };
    }
    case "and":
    case "or":
      return judgeParts(expr.operands, expr.kind === "or", run);
    case "relation":
      return judgeRelation(literalLast(expr), run);
    case "has": {
      const set = holds(expr, run);
      return { holds: set, facts: [() => `${nameOf(expr.operand)} is ${set ? "set" : "unset"}`] };
    }
    default: {
      const result = holds(expr, run);
      if (expr.kind === "literal" || pathOf(expr))
        return { holds: result, facts: [withValue(expr, evaluate(expr, run))] };
      const subject = expr.kind === "call" ? expr.args.find(pathOf) : undefined;
      const detail = subject && withValue(subject, evaluate(subject, run));
      return { holds: result, facts: [() => `${nameOf(expr)} is ${result}${detail ? ` (${detail()})` : ""}`] };
    }
  }
}

function judgeParts(parts: Expr[], decisive: boolean, run: Evaluation): Verdict {
  const verdicts: Verdict[] = [];
  const result = settle(parts, decisive, run.budget, (part) => {
    const verdict = judge(part, run);
    verdicts.push(verdict);
    return verdict.holds;
  });
  const deciding = verdicts.filter((verdict) => verdict.holds === result);
  return { holds: result, facts: deciding.flatMap((verdict) => verdict.facts) };
}

function judgeRelation(expr: ExprOf<"relation">, run: Evaluation): Verdict {
  const [left, right] = [evaluate(expr.left, run), evaluate(expr.right, run)];
  const result = relate(expr, left, right, run.budget);
  const fact = (): string => {
    const subject = withValue(expr.left, left)();
    const constant = constantOf(expr.right) !== undefined;
    const other = constant ? preview(right) : `${nameOf(expr.right)} (${preview(right)})`;
    if (expr.operator !== "==" && expr.operator !== "!=")
      return `${subject}${result ? "" : ", not"} ${expr.operator} ${other}`;
    if (result !== (expr.operator === "==")) return `${subject}, not ${other}`;
    return constant ? subject : `${subject}, as is ${nameOf(expr.right)}`;
  };
  return { holds: result, facts: [fact] };
}

function withValue(expr: Expr, value: Json): () => string {
  return () => (constantOf(expr) === undefined ? `${nameOf(expr)} = ${preview(value)}` : preview(value));
}
