import { isObject, type Json, type JsonSchema, own } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import { Budget } from "./budget.ts";
import { Failure } from "./failure.ts";
import { FUNCTIONS } from "./functions.ts";
import { ADDABLE_KINDS, COLLECTION_KINDS, lacksKey, ORDERED_KINDS } from "./operators.ts";
import { patternProblem } from "./patterns.ts";
import {
  ANY,
  BOOLEAN,
  isAmong,
  itemType,
  kindsOf,
  mayBe,
  NUMBER,
  numberType,
  propertiesOf,
  propertyType,
  STRING,
  unionOf,
  valuesOf,
} from "./static-types.ts";
import { type Arithmetic, type Expr, MACROS, type Relation } from "./syntax.ts";
import type { ExpressionProblem } from "./types.ts";
import { ALL_KINDS, type Kind } from "./values.ts";
import { describeKinds, nameOf, preview } from "./wording.ts";

// Each rule reports only what cannot work for any value, and gives the type of the result.

export type Report = (code: ExpressionProblem["code"], describe: () => string) => void;

export interface Typed {
  expr: Expr;
  type: JsonSchema;
  /** For a list that is written out, its items. */
  items?: Typed[];
}

/** Every key of one or two letters is a near miss of many others. */
const MIN_MISSPELT_LENGTH = 3;
const VALUE_KINDS = ALL_KINDS.filter((kind) => kind !== "null");
const CONVERSIONS = ["int", "double", "bool", "timestamp", "duration"];

function describe({ expr, type }: Typed): string {
  return `${nameOf(expr)} is ${describeKinds(kindsOf(type))}`;
}

export function expectKind(operand: Typed, user: string, wanted: readonly Kind[], report: Report): boolean {
  if (mayBe(operand.type, wanted)) return true;
  report("type_mismatch", () => `${describe(operand)}, but ${user} needs ${describeKinds(wanted)}.`);
  return false;
}

export function expectCondition(operand: Typed, report: Report): void {
  if (mayBe(operand.type, ["boolean"]) || kindsOf(operand.type).every((kind) => kind === "null")) return;
  report(
    "type_mismatch",
    () => `${describe(operand)}, but a condition needs a boolean. Compare it with something, or use has().`,
  );
}

/** The kinds, out of those allowed, that both operands can have at once. */
function sharedKinds(left: Typed, right: Typed, allowed: readonly Kind[], verb: string, report: Report): Kind[] {
  const rightKinds = kindsOf(right.type);
  const shared = kindsOf(left.type).filter((kind) => allowed.includes(kind) && rightKinds.includes(kind));
  if (shared.length > 0) return shared;
  report("type_mismatch", () => {
    const fix = "Correct the value, or convert one with string() or double().";
    return `${describe(left)} and ${describe(right)}, so they cannot be ${verb}. ${fix}`;
  });
  return shared;
}

function checkEquality(left: Typed, right: Typed, report: Report): void {
  if (!mayBe(left.type, VALUE_KINDS) || !mayBe(right.type, VALUE_KINDS)) return;
  if (sharedKinds(left, right, VALUE_KINDS, "compared", report).length === 0) return;
  const [subject, other] = left.expr.kind === "literal" ? [right, left.expr] : [left, right.expr];
  const allowed = valuesOf(subject.type);
  if (subject.expr.kind === "literal" || other.kind !== "literal" || !allowed || isAmong(other.value, allowed)) return;
  report("type_mismatch", () => {
    const words = allowed.filter((value) => typeof value === "string");
    const hint = typeof other.value === "string" ? didYouMean(other.value, words) : "";
    return `${nameOf(subject.expr)} is never ${preview(other.value)}: it is one of ${preview(allowed, 200)}.${hint}`;
  });
}

function checkMembership(item: Typed, collection: Typed, report: Report): void {
  if (mayBe(collection.type, ["object", "string"])) return;
  const anyItem: Expr = { kind: "select", target: collection.expr, key: { kind: "literal", value: 0 } };
  for (const candidate of collection.items ?? [{ expr: anyItem, type: itemType(collection.type) }]) {
    checkEquality(item, candidate, report);
  }
}

export function relationType(operator: Relation, left: Typed, right: Typed, report: Report): JsonSchema {
  if (operator === "==" || operator === "!=") checkEquality(left, right, report);
  else if (operator === "in") {
    if (expectKind(right, "`in`", COLLECTION_KINDS, report)) checkMembership(left, right, report);
  } else if ([left, right].every((operand) => expectKind(operand, `\`${operator}\``, ORDERED_KINDS, report))) {
    sharedKinds(left, right, ORDERED_KINDS, "compared", report);
  }
  return BOOLEAN;
}

export function arithmeticType(operator: Arithmetic, left: Typed, right: Typed, report: Report): JsonSchema {
  const allowed: readonly Kind[] = operator === "+" ? ADDABLE_KINDS : ["number"];
  if (![left, right].every((operand) => expectKind(operand, `\`${operator}\``, allowed, report))) return ANY;
  const [kind, ...others] = sharedKinds(left, right, allowed, "added", report);
  if (kind === undefined || others.length > 0) return ANY;
  if (kind === "string") return STRING;
  if (kind === "array") return { type: "array", items: itemType(unionOf([left.type, right.type])) };
  return operator === "/" ? NUMBER : numberType([left.type, right.type]);
}

export function selectType(target: Typed, key: Typed, report: Report): JsonSchema {
  if (!expectKind(key, "a key or an index", ["string", "number"], report)) return ANY;
  const name = key.expr.kind === "literal" ? String(key.expr.value) : undefined;
  const indexed = mayBe(target.type, ["array"]) && mayBe(key.type, ["number"]);
  if (mayBe(target.type, ["object"])) {
    if (indexed) return ANY;
    if (name !== undefined) checkProperty(target, name, report);
    return propertyType(target.type, name);
  }
  if (indexed) return itemType(target.type);
  if (mayBe(target.type, VALUE_KINDS)) {
    report("type_mismatch", () => `${nameOf(target.expr)} ${lacksKey(kindsOf(target.type), name ?? nameOf(key.expr))}`);
  }
  return ANY;
}

function checkProperty({ expr, type }: Typed, name: string, report: Report): void {
  const properties = propertiesOf(type);
  if (own(properties, name) !== undefined || isObject(type.patternProperties)) return;
  const closed = type.additionalProperties === false;
  const declaredElsewhere = ["$ref", "allOf", "anyOf", "oneOf", "if"].some((keyword) => type[keyword] !== undefined);
  if (!closed && (declaredElsewhere || name.length < MIN_MISSPELT_LENGTH)) return;
  const declared = Object.keys(properties);
  const hint = didYouMean(name, declared);
  if (!closed && hint === "") return;
  report(
    "unknown_field",
    () => `${nameOf(expr)} has no property ${preview(name)}.${hint || ` It has ${preview(declared, 200)}.`}`,
  );
}

export function callType(name: string, args: Typed[], report: Report): JsonSchema {
  const builtin = FUNCTIONS.get(name);
  if (!builtin) {
    const known = [...FUNCTIONS.keys(), ...MACROS, "has"];
    report("invalid_expression", () => {
      if (MACROS.some((macro) => macro === name)) return `${name}() follows its list, as in items.${name}(item, …).`;
      return `There is no function ${preview(name)}.${didYouMean(name, known) || ` There are: ${known.join(", ")}.`}`;
    });
    return ANY;
  }
  const { params, required } = builtin;
  if (args.length < required || args.length > params.length) {
    const count = required === params.length ? required : `${required} to ${params.length}`;
    const noun = params.length === 1 ? "argument" : "arguments";
    report(
      "invalid_expression",
      () => `${name}() takes ${count} ${noun}, counting a value before the dot, not ${args.length}.`,
    );
    return ANY;
  }
  if (args.every((arg, i) => expectKind(arg, `${name}()`, params[i] ?? [], report))) checkArguments(name, args, report);
  return builtin.result(args.map((arg) => arg.type));
}

/** What the kinds of a function's parameters do not say. */
function checkArguments(name: string, [first, second]: Typed[], report: Report): void {
  if (name === "contains" && first && second) {
    if (mayBe(first.type, ["array"])) checkMembership(second, first, report);
    else expectKind(second, "contains() on a string", ["string"], report);
  }
  let problem: string | undefined;
  if (name === "matches" && second?.expr.kind === "literal") problem = patternProblem(String(second.expr.value));
  if (first?.expr.kind === "literal" && CONVERSIONS.includes(name)) problem = conversionProblem(name, first.expr.value);
  if (problem !== undefined) report("invalid_expression", () => problem);
}

function conversionProblem(name: string, value: Json): string | undefined {
  try {
    FUNCTIONS.get(name)?.run(new Budget(), value);
    return undefined;
  } catch (thrown) {
    if (thrown instanceof Failure) return thrown.describe();
    throw thrown;
  }
}
