import type { JsonSchema } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import type { Findings } from "./findings.ts";
import { COLLECTION_KINDS } from "./operators.ts";
import {
  ANY,
  BOOLEAN,
  bounded,
  itemType,
  listType,
  mayBe,
  numberType,
  objectType,
  STRING,
  scalarType,
  unionOf,
} from "./static-types.ts";
import { constantOf, type Expr, type ExprOf, pathOf } from "./syntax.ts";
import {
  arithmeticType,
  callType,
  expectCondition,
  expectKind,
  type Report,
  relationType,
  selectType,
  type Typed,
} from "./type-rules.ts";
import type { TypeScope } from "./types.ts";
import { preview } from "./wording.ts";

/** Finds the type of one expression, and adds its problems and reads to the findings. */
export class Checker {
  readonly #scope: TypeScope;
  readonly #findings: Findings;
  readonly #report: Report;
  readonly #locals: JsonSchema[] = [];

  constructor(source: string, scope: TypeScope, findings: Findings) {
    this.#scope = scope;
    this.#findings = findings;
    this.#report = (code, describe) => findings.report(code, source, describe);
  }

  condition(expr: Expr): JsonSchema {
    expectCondition(this.value(expr), this.#report);
    return BOOLEAN;
  }

  value(expr: Expr): Typed {
    if (expr.kind === "list") {
      const items = expr.items.map((item) => this.value(item));
      const types = items.map((item) => item.type);
      return { expr, type: listType(types, constantOf(expr)), items };
    }
    const path = pathOf(expr);
    if (path) this.#findings.read(path);
    return { expr, type: path ? this.#pathType(expr) : this.#type(expr) };
  }

  /** Descends a path without recording each of its prefixes as a read. */
  #pathType(expr: Expr): JsonSchema {
    if (expr.kind !== "select") return this.#type(expr);
    return selectType({ expr: expr.target, type: this.#pathType(expr.target) }, this.value(expr.key), this.#report);
  }

  #type(expr: Expr): JsonSchema {
    const report = this.#report;
    switch (expr.kind) {
      case "literal":
        return scalarType(expr.value);
      case "variable":
        return this.#variableType(expr.name);
      case "local":
        return this.#locals[expr.slot] ?? ANY;
      case "select":
        return selectType(this.value(expr.target), this.value(expr.key), report);
      case "list":
        return this.value(expr).type;
      case "object":
        return this.#objectType(expr);
      case "not":
        return this.condition(expr.operand);
      case "negate": {
        const operand = this.value(expr.operand);
        return expectKind(operand, "`-`", ["number"], report) ? numberType([operand.type]) : ANY;
      }
      case "has":
        this.value(expr.operand);
        return BOOLEAN;
      case "and":
      case "or":
        for (const operand of expr.operands) this.condition(operand);
        return BOOLEAN;
      case "relation":
        return relationType(expr.operator, this.value(expr.left), this.value(expr.right), report);
      case "arithmetic":
        return arithmeticType(expr.operator, this.value(expr.left), this.value(expr.right), report);
      case "choice":
        this.condition(expr.test);
        return unionOf([this.value(expr.whenTrue).type, this.value(expr.whenFalse).type]);
      case "call": {
        const args = expr.args.map((arg) => this.value(arg));
        return callType(expr.name, args, report);
      }
      case "macro":
        return this.#macroType(expr);
    }
  }

  #variableType(name: string): JsonSchema {
    const { variables, open } = this.#scope;
    const type = variables.get(name);
    if (type || open) return type ?? ANY;
    this.#report("unknown_field", () => {
      const hint = didYouMean(name, variables.keys()) || " Declare it, or put it in quotes if it is text.";
      return `There is no field ${preview(name)}.${hint}`;
    });
    return ANY;
  }

  #objectType(expr: ExprOf<"object">): JsonSchema {
    const properties = new Map<string, JsonSchema>();
    for (const [key, value] of expr.entries) {
      const mayBeWhole = key.kind !== "literal" || Number.isInteger(key.value);
      expectKind(this.value(key), "a key", mayBeWhole ? ["string", "number"] : ["string"], this.#report);
      const { type } = this.value(value);
      if (key.kind !== "literal") continue;
      const name = String(key.value);
      if (properties.has(name)) this.#report("invalid_expression", () => `The key ${preview(name)} is given twice.`);
      properties.set(name, type);
    }
    return properties.size === expr.entries.length ? objectType([...properties], constantOf(expr)) : { type: "object" };
  }

  #macroType(expr: ExprOf<"macro">): JsonSchema {
    const range = this.value(expr.range);
    expectKind(range, `${expr.name}()`, COLLECTION_KINDS, this.#report);
    let item = itemType(range.type);
    if (mayBe(range.type, ["object"])) item = mayBe(range.type, ["array"]) ? ANY : STRING;
    this.#locals[expr.slot] = item;
    if (expr.guard) this.condition(expr.guard);
    if (expr.name === "map") return listType([bounded(this.value(expr.body).type)]);
    this.condition(expr.body);
    return expr.name === "filter" ? listType([item]) : BOOLEAN;
  }
}
