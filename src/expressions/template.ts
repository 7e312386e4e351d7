import { isObject, type Json, type JsonSchema } from "../../schemas/json.ts";
import { Checker } from "./check.ts";
import { type Evaluation, evaluate, startEvaluation } from "./evaluate.ts";
import { publicError } from "./failure.ts";
import { Findings, refuse } from "./findings.ts";
import { parse } from "./parse.ts";
import { splitTemplate, type TemplatePart } from "./split-template.ts";
import { ANY, listType, objectType, STRING, scalarType } from "./static-types.ts";
import { constantOf, type Expr, pathOf } from "./syntax.ts";
import type { Scalar, Template, TemplateShape, TypeScope } from "./types.ts";
import { checkSize, toText, toTextWithin } from "./values.ts";

export { splitTemplate, toText };

const MAX_DEPTH = 256;
const COMPUTED: TemplateShape = { kind: "computed" };

/** A part of a template. Lists and objects are built afresh each time, so that no run can change another's. */
interface Piece {
  type: JsonSchema;
  shape: TemplateShape;
  render(run: Evaluation): Json;
}

interface Context {
  scope: TypeScope;
  findings: Findings;
}

/**
 * Compiles a value whose strings may hold `{{ expression }}`. A string that is exactly one expression keeps the type of
 * its value. Never throws: see `problems`.
 *
 * @example
 * compileTemplate({ amount: "{{ amount }}", note: "Pay {{ amount }}" }, scope).render(() => 5);
 * // { amount: 5, note: "Pay 5" }
 */
export function compileTemplate(value: Json, scope: TypeScope): Template {
  return assemble(scope, (context) => valuePiece(value, context, 0));
}

/** Like `compileTemplate`, but the result is a string even if the text is exactly one expression. */
export function compileText(text: string, scope: TypeScope): Template {
  return assemble(scope, (context) => textPiece(splitTemplate(text), context));
}

/** Compiles one expression that has no braces around it. */
export function compileExpression(source: string, scope: TypeScope): Template {
  return assemble(scope, (context) => expressionPiece(source, context));
}

function assemble(scope: TypeScope, compile: (context: Context) => Piece): Template {
  const findings = new Findings();
  const { type, shape, render } = compile({ scope, findings });
  const { problems, reads } = findings.result();
  if (findings.failed) return { problems, reads, type, shape: COMPUTED, render: () => refuse(problems) };
  return {
    problems,
    reads,
    type,
    shape,
    render(variables) {
      const value = render(startEvaluation(variables));
      // These two are no larger than something that exists already.
      if (shape.kind !== "path" && shape.kind !== "constant") checkSize(value);
      return value;
    },
  };
}

function valuePiece(value: Json, context: Context, depth: number): Piece {
  if (typeof value === "string") {
    const parts = splitTemplate(value);
    const [only] = parts;
    if (parts.length === 1 && only && "expression" in only) return expressionPiece(only.expression, context);
    return textPiece(parts, context);
  }
  if (!Array.isArray(value) && !isObject(value)) return scalarPiece(value ?? null);
  if (depth >= MAX_DEPTH) return invalidPiece("…", `The value is nested deeper than ${MAX_DEPTH} levels.`, context);
  const child = (item: Json): Piece => valuePiece(item, context, depth + 1);
  if (Array.isArray(value)) return listPiece(value.map(child));
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return objectPiece(entries.map(([key, item]) => [key, child(item)]));
}

function scalarPiece(value: Scalar): Piece {
  return { type: scalarType(value), shape: { kind: "constant", value }, render: () => value };
}

function invalidPiece(source: string, reason: string, { findings }: Context): Piece {
  findings.report("invalid_expression", source, () => reason);
  return { type: ANY, shape: COMPUTED, render: () => null };
}

function constantsOf(pieces: Piece[]): Json[] | undefined {
  const shapes = pieces.map((piece) => piece.shape);
  return shapes.every((shape) => shape.kind === "constant") ? shapes.map((shape) => shape.value) : undefined;
}

function listPiece(items: Piece[]): Piece {
  const value = constantsOf(items);
  const types = items.map((item) => item.type);
  return {
    type: listType(types, value),
    shape: value ? { kind: "constant", value } : COMPUTED,
    render: (run) => items.map((item) => item.render(run)),
  };
}

function objectPiece(entries: [string, Piece][]): Piece {
  const each = <T>(get: (piece: Piece, index: number) => T): [string, T][] =>
    entries.map(([key, piece], index) => [key, get(piece, index)]);
  const constants = constantsOf(entries.map(([, piece]) => piece));
  const value = constants && Object.fromEntries(each((_piece, index) => constants[index] ?? null));
  const types = each((piece) => piece.type);
  return {
    type: objectType(types, value),
    shape: value ? { kind: "constant", value } : { kind: "object", properties: new Map(each((piece) => piece.shape)) },
    render: (run) => Object.fromEntries(each((piece) => piece.render(run))),
  };
}

function textPiece(parts: TemplatePart[], context: Context): Piece {
  const pieces = parts.map((part) =>
    "text" in part ? scalarPiece(part.text) : expressionPiece(part.expression, context, toTextWithin),
  );
  const constants = constantsOf(pieces);
  if (constants) return scalarPiece(constants.map(toText).join(""));
  return { type: STRING, shape: COMPUTED, render: (run) => pieces.map((piece) => piece.render(run)).join("") };
}

function expressionPiece(source: string, context: Context, convert?: typeof toTextWithin): Piece {
  const expr = parse(source);
  if (expr.kind === "invalid") return invalidPiece(source, expr.reason, context);
  return {
    type: new Checker(source, context.scope, context.findings).value(expr).type,
    shape: shapeOf(expr),
    render(run) {
      try {
        const value = evaluate(expr, run);
        return convert ? convert(value, run.budget) : value;
      } catch (thrown) {
        throw publicError(thrown, source);
      }
    },
  };
}

function shapeOf(expr: Expr): TemplateShape {
  const value = constantOf(expr);
  if (value !== undefined) return { kind: "constant", value };
  const path = pathOf(expr);
  if (path) return { kind: "path", path };
  if (expr.kind !== "object") return COMPUTED;
  const properties = new Map<string, TemplateShape>();
  for (const [key, item] of expr.entries) {
    if (key.kind !== "literal") return COMPUTED;
    properties.set(String(key.value), shapeOf(item));
  }
  return { kind: "object", properties };
}
