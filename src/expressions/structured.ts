import type { Condition } from "../../schemas/condition.ts";
import { type Json, jsonProblem } from "../../schemas/json.ts";
import { isIdentifier } from "./names.ts";
import type { Invalid } from "./parse.ts";
import { type Expr, literalOf } from "./syntax.ts";
import type { TypeScope } from "./types.ts";
import { preview } from "./wording.ts";

export type FieldCondition = Extract<Condition, { field: string }>;

const MAX_DEPTH = 32;
const RELATIONS = { eq: "==", ne: "!=", gt: ">", gte: ">=", lt: "<", lte: "<=", in: "in" } as const;

/** The expression that `{ field, operator, value }` stands for. */
export function lowerFieldCondition({ field, operator, value }: FieldCondition, scope: TypeScope): Expr | Invalid {
  const subject = lowerField(field, scope);
  if (!subject)
    return invalid(
      `${preview(field)} is not a name or a dotted path such as "order.total". For more, write the condition as a CEL string.`,
    );
  if (operator === "exists") {
    if (value !== undefined && typeof value !== "boolean") return invalid('"exists" takes true, false or no value.');
    const has: Expr = { kind: "has", operand: subject };
    return value === false ? { kind: "not", operand: has } : has;
  }
  if (value === undefined) return invalid(`"${operator}" needs a value.`);
  const problem = jsonProblem(value, MAX_DEPTH, "value");
  if (problem) return invalid(`The ${problem}.`);
  if (holdsTemplate(value)) {
    return invalid(
      'The value is taken as it is, so {{ }} would not be filled in. To compare two fields, write the condition as a CEL string, such as "amount > limit".',
    );
  }
  if (operator === "contains")
    return { kind: "call", name: "contains", args: [subject, literalOf(value)], method: true };
  return { kind: "relation", operator: RELATIONS[operator], left: subject, right: literalOf(value) };
}

function invalid(reason: string): Invalid {
  return { kind: "invalid", reason };
}

function lowerField(field: string, scope: TypeScope): Expr | undefined {
  const [name = "", ...keys] = field.split(".");
  // A tool's argument may have a name that CEL cannot spell, such as `order-id`.
  if (!isIdentifier(name) && !scope.variables.has(name)) return undefined;
  // An expression written here by mistake would otherwise read as a missing key.
  if (keys.length > MAX_DEPTH || keys.some((key) => /^$|^\s|\s$|[[\](){}<>=]/.test(key))) return undefined;
  return keys.reduce<Expr>(
    (target, key) => ({ kind: "select", target, key: literalOf(/^(0|[1-9]\d{0,8})$/.test(key) ? Number(key) : key) }),
    { kind: "variable", name },
  );
}

function holdsTemplate(value: Json): boolean {
  if (typeof value === "string") return value.includes("{{");
  return typeof value === "object" && value !== null && Object.values(value).some(holdsTemplate);
}
