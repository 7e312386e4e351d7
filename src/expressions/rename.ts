import type { Condition } from "../../schemas/condition.ts";
import { parse } from "./parse.ts";
import { splitTemplate } from "./split-template.ts";

/**
 * Gives a variable another name, and leaves all else as it was written. The parser judges each place where the word
 * occurs, so a key, a string or a macro's item of that name stays, and so does a use that a macro's item would capture.
 *
 * @example
 * renameInExpression('total > order.total', "total", "sum"); // 'sum > order.total'
 */
export function renameInExpression(source: string, from: string, to: string): string {
  const places = [...source.matchAll(/\w+/g)].filter(([word]) => word === from).map(({ index }) => index);
  if (places.length === 0) return source;
  const treeOf = (text: string, asBefore: boolean): string =>
    JSON.stringify(parse(text), (_key, part) =>
      asBefore && part?.kind === "variable" && part.name === to ? { ...part, name: from } : part,
    );
  const [exact, meaning] = [treeOf(source, false), treeOf(source, true)];
  const renamedAt = (text: string, at: number): string => text.slice(0, at) + to + text.slice(at + from.length);
  return places
    .filter((at) => treeOf(renamedAt(source, at), false) !== exact && treeOf(renamedAt(source, at), true) === meaning)
    .reduceRight(renamedAt, source);
}

export function renameInTemplate(text: string, from: string, to: string): string {
  let [renamed, rest] = ["", text];
  for (const part of splitTemplate(text)) {
    if ("text" in part) continue;
    const start = rest.indexOf(part.expression, rest.indexOf("{{"));
    const end = start + part.expression.length;
    renamed += rest.slice(0, start) + renameInExpression(part.expression, from, to);
    rest = rest.slice(end);
  }
  return renamed + rest;
}

export function renameInCondition(condition: Condition, from: string, to: string): Condition {
  const inner = (part: Condition): Condition => renameInCondition(part, from, to);
  if (typeof condition === "string") return renameInExpression(condition, from, to);
  if ("all" in condition) return { ...condition, all: condition.all.map(inner) };
  if ("any" in condition) return { ...condition, any: condition.any.map(inner) };
  if ("not" in condition) return { ...condition, not: inner(condition.not) };
  const [name, ...keys] = condition.field.split(".");
  return name === from ? { ...condition, field: [to, ...keys].join(".") } : condition;
}
