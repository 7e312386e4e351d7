import { type ASTNode, Environment, ParseError } from "@marcbachmann/cel-js";
import { type Expr, MACROS, MAX_HEIGHT } from "./syntax.ts";

const MAX_LENGTH = 10_000;
const TOO_LARGE = "A whole number of 2^53 or more cannot be held exactly. If it is an id, use a string.";
const TOO_DEEP = "It is nested too deeply. Split it into several steps.";
const MEANT = new Map(Object.entries({ "=": "==", and: "&&", "&": "&&", or: "||", "|": "||" }));

/** Only its parser is used. Its evaluator has no budget, and keeps whole and decimal numbers apart. */
const parser = new Environment({
  limits: { maxAstNodes: 2000, maxDepth: 32, maxListElements: 1000, maxMapEntries: 500, maxCallArguments: 32 },
});

class Refusal extends Error {}

/** Why there is no expression, in a sentence or two. */
export interface Invalid {
  kind: "invalid";
  reason: string;
}

export function parse(source: string): Expr | Invalid {
  try {
    if (source.length > MAX_LENGTH) throw new Refusal(`It is longer than ${MAX_LENGTH} characters. Shorten it.`);
    if (source.trim() === "") throw new Refusal("The expression is empty.");
    return lower(parser.parse(source).ast, [], 0);
  } catch (error) {
    if (error instanceof Refusal) return { kind: "invalid", reason: error.message };
    if (error instanceof ParseError) return { kind: "invalid", reason: describeSyntaxError(error, source) };
    // The parser recurses on a run of `!` or `-` before it counts them.
    if (error instanceof RangeError) return { kind: "invalid", reason: TOO_DEEP };
    throw error;
  }
}

function describeSyntaxError(error: ParseError, source: string): string {
  if (source.includes("{{") && source.includes("}}"))
    return "This is already an expression: write it without {{ and }}.";
  if (source.startsWith("{{")) return '{{ is not closed by }}. For the braces themselves, write {{ "{{" }}.';
  if (error.code === "limit_exceeded") return `It is too large: ${error.summary}. Split it into several steps.`;
  const at = error.range?.start ?? 0;
  const rest = source.slice(at);
  if (rest.trim() === "") return "It ends too early: a value or a closing bracket is missing.";
  const word = /^(\w+|\S)/u.exec(rest)?.[0] ?? "";
  const what = /^(unexpected|expected)_/.test(error.code) ? `Unexpected "${word.slice(0, 40)}"` : error.summary;
  const meant = MEANT.get(word.toLowerCase());
  return `${what} at character ${at + 1}.${meant ? ` Did you mean ${meant}?` : ""}`;
}

function lower(node: ASTNode, locals: string[], height: number): Expr {
  if (height > MAX_HEIGHT) throw new Refusal(TOO_DEEP);
  const child = (next: ASTNode): Expr => lower(next, locals, height + 1);
  switch (node.op) {
    case "value":
      return lowerLiteral(node.args, node.input.slice(node.start, node.end));
    case "id": {
      const slot = locals.lastIndexOf(node.args);
      return slot < 0 ? { kind: "variable", name: node.args } : { kind: "local", name: node.args, slot };
    }
    case ".":
      return { kind: "select", target: child(node.args[0]), key: { kind: "literal", value: node.args[1] } };
    case "[]":
      return { kind: "select", target: child(node.args[0]), key: child(node.args[1]) };
    case ".?":
    case "[?]":
      throw new Refusal("Optional selection is not needed: a missing key reads as null.");
    case "list":
      return { kind: "list", items: node.args.map(child) };
    case "map":
      return { kind: "object", entries: node.args.map(([key, value]) => [child(key), child(value)]) };
    case "!_":
      return { kind: "not", operand: child(node.args) };
    case "-_": {
      const operand = child(node.args);
      if (operand.kind !== "literal" || typeof operand.value !== "number") return { kind: "negate", operand };
      return { kind: "literal", value: 0 - operand.value };
    }
    case "&&":
    case "||":
      return { kind: node.op === "&&" ? "and" : "or", operands: chainOf(node, node.op).map(child) };
    case "?:": {
      const [test, whenTrue, whenFalse] = node.args;
      return { kind: "choice", test: child(test), whenTrue: child(whenTrue), whenFalse: child(whenFalse) };
    }
    case "call":
      return lowerCall(node.args[0], node.args[1].map(child));
    case "rcall":
      return lowerMethod(node.args, locals, height + 1);
    case "+":
    case "-":
    case "*":
    case "/":
    case "%":
      return { kind: "arithmetic", operator: node.op, left: child(node.args[0]), right: child(node.args[1]) };
    default:
      return { kind: "relation", operator: node.op, left: child(node.args[0]), right: child(node.args[1]) };
  }
}

function lowerLiteral(value: (ASTNode & { op: "value" })["args"], written: string): Expr {
  if (value instanceof Uint8Array) throw new Refusal("Bytes are not JSON values. Use a string.");
  // `12345678901234567890.0` is as much an id as it is without its point.
  const isLongWhole = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER && !/e/i.test(written);
  if (isLongWhole) throw new Refusal(TOO_LARGE);
  if (value === null || (typeof value !== "bigint" && typeof value !== "object")) return { kind: "literal", value };
  const number = Number(typeof value === "bigint" ? value : value.value);
  if (Number.isSafeInteger(number)) return { kind: "literal", value: number };
  throw new Refusal(TOO_LARGE);
}

function chainOf(node: ASTNode, operator: "&&" | "||"): ASTNode[] {
  const operands: ASTNode[] = [];
  let rest = node;
  for (; rest.op === operator; rest = rest.args[0]) operands.push(rest.args[1]);
  return [rest, ...operands.reverse()];
}

function lowerCall(name: string, args: Expr[]): Expr {
  if (name !== "has") return { kind: "call", name, args, method: false };
  const [operand] = args;
  if (args.length === 1 && operand && ["variable", "local", "select"].includes(operand.kind)) {
    return { kind: "has", operand };
  }
  throw new Refusal("has() takes one field, as in has(note) or has(order.note).");
}

function lowerMethod([name, receiver, args]: [string, ASTNode, ASTNode[]], locals: string[], height: number): Expr {
  const macro = MACROS.find((candidate) => candidate === name);
  if (!macro) {
    return { kind: "call", name, args: [receiver, ...args].map((arg) => lower(arg, locals, height)), method: true };
  }
  const [item, ...rest] = args;
  const body = rest.pop();
  if (item?.op !== "id" || !body || rest.length > (macro === "map" ? 1 : 0)) {
    throw new Refusal(`${macro}() takes a name and an expression, as in items.${macro}(item, item.price > 0).`);
  }
  const inner = [...locals, item.args];
  return {
    kind: "macro",
    name: macro,
    range: lower(receiver, locals, height),
    item: item.args,
    slot: locals.length,
    guard: rest[0] && lower(rest[0], inner, height),
    body: lower(body, inner, height),
  };
}
