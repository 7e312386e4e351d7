import { isObject, type Json } from "../../schemas/json.ts";
import type { Scalar } from "./types.ts";

export type Ordering = "<" | "<=" | ">" | ">=";
export type Relation = "==" | "!=" | "in" | Ordering;
export type Arithmetic = "+" | "-" | "*" | "/" | "%";

/** Also counts chains such as `a + b + c`, which the parser's own limit does not: every pass recurses on them. */
export const MAX_HEIGHT = 100;

export const MACROS = ["all", "exists", "exists_one", "map", "filter"] as const;
export type Macro = (typeof MACROS)[number];

/** The tree that CEL text and structured conditions both become, so that the two cannot differ in meaning. */
export type Expr =
  | { kind: "literal"; value: Scalar }
  | { kind: "variable"; name: string }
  /** The item of an enclosing macro. `slot` counts macros from the outermost. */
  | { kind: "local"; name: string; slot: number }
  /** Both `target.key` and `target[key]`. */
  | { kind: "select"; target: Expr; key: Expr }
  | { kind: "list"; items: Expr[] }
  | { kind: "object"; entries: [key: Expr, value: Expr][] }
  | { kind: "not" | "negate" | "has"; operand: Expr }
  | { kind: "and" | "or"; operands: Expr[] }
  | { kind: "relation"; operator: Relation; left: Expr; right: Expr }
  | { kind: "arithmetic"; operator: Arithmetic; left: Expr; right: Expr }
  | { kind: "choice"; test: Expr; whenTrue: Expr; whenFalse: Expr }
  /** A method's receiver is its first argument. */
  | { kind: "call"; name: string; args: Expr[]; method: boolean }
  | { kind: "macro"; name: Macro; range: Expr; item: string; slot: number; guard: Expr | undefined; body: Expr };

export type ExprOf<Kind extends Expr["kind"]> = Expr & { kind: Kind };

/** The variable and the constant keys below it, if the expression is no more than that. */
export function pathOf(expr: Expr): string[] | undefined {
  if (expr.kind === "variable") return [expr.name];
  if (expr.kind !== "select" || expr.key.kind !== "literal" || typeof expr.key.value !== "string") return undefined;
  const path = pathOf(expr.target);
  path?.push(expr.key.value);
  return path;
}

/** The value of a literal, or of a list or object made only of literals. */
export function constantOf(expr: Expr): Json | undefined {
  if (expr.kind === "literal") return expr.value;
  if (expr.kind === "list") {
    const items = expr.items.map(constantOf);
    return items.every((item) => item !== undefined) ? items : undefined;
  }
  if (expr.kind !== "object") return undefined;
  const entries: [string, Json][] = [];
  for (const [key, item] of expr.entries) {
    const value = constantOf(item);
    if (key.kind !== "literal" || value === undefined) return undefined;
    entries.push([String(key.value), value]);
  }
  return Object.fromEntries(entries);
}

export function literalOf(value: Json): Expr {
  if (Array.isArray(value)) return { kind: "list", items: value.map(literalOf) };
  if (!isObject(value)) return { kind: "literal", value };
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return { kind: "object", entries: entries.map(([key, item]) => [literalOf(key), literalOf(item)]) };
}

const MIRRORED = { "==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;

/** Turns `100 < amount` into `amount > 100`. */
export function literalLast(expr: ExprOf<"relation">): ExprOf<"relation"> {
  if (expr.operator === "in" || expr.left.kind !== "literal") return expr;
  return { kind: "relation", operator: MIRRORED[expr.operator], left: expr.right, right: expr.left };
}
