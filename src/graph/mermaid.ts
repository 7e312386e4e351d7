import { ancestors, outgoing } from "./plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "./plan/types.ts";

type IdOf = (node: PlannedNode) => string;

/** The lines of a Mermaid state diagram: containers are composite states, and lanes are their concurrent regions. */
export function mermaidLines(plan: Plan): string[] {
  const nodes = [...plan.nodes.values()];
  // Numbered, because Mermaid reserves many words and has no way to quote an id.
  const ids = new Map(nodes.map((node, index) => [node, `n${index + 1}`]));
  const idOf: IdOf = (node) => ids.get(node) ?? "";
  const edges = nodes.flatMap(outgoing).map((edge) => edgeLine(edge, idOf));
  const states = flowLines(plan.top, plan.start, idOf);
  return ["stateDiagram-v2", ...indented([`%% ${plan.graph.id}`, ...states, ...edges])];
}

function flowLines(nodes: PlannedNode[], start: PlannedNode | undefined, idOf: IdOf): string[] {
  const ends = nodes.filter(({ boundary }) => boundary === "end");
  return [
    ...nodes.flatMap((node) => stateLines(node, idOf)),
    ...(start ? [arrow("[*]", idOf(start), "")] : []),
    ...ends.map((end) => arrow(idOf(end), "[*]", end.succeeds === false ? "no success" : "")),
  ];
}

function stateLines(node: PlannedNode, idOf: IdOf): string[] {
  const declaration = `state "${literal(nodeText(node))}" as ${idOf(node)}`;
  if (node.children.length === 0) return [declaration];
  const inside =
    node.work.mode === "lanes"
      ? node.children.flatMap((lane) => ["--", ...stateLines(lane, idOf)]).slice(1)
      : flowLines(node.children, node.initial[0], idOf);
  return [`${declaration} {`, ...indented(inside), "}"];
}

function nameOf({ id, label }: PlannedNode): string {
  return label?.trim() || id;
}

function nodeText(node: PlannedNode): string {
  const { work, children, child } = node;
  if (work.mode === "lanes") return `${nameOf(node)} (${work.needed} of ${children.length})`;
  return child ? `${nameOf(node)} (runs ${child.graph})` : nameOf(node);
}

/** Mermaid tangles an arrow that crosses a border, so an edge that leaves containers starts at the outermost one. */
function edgeLine(edge: PlannedEdge, idOf: IdOf): string {
  const { source, target } = edge;
  const from = [source, ...ancestors(source)].find(({ parent }) => parent === target.parent) ?? source;
  const text = [from !== source && `at ${nameOf(source)}`, edgeText(edge)].filter(Boolean).join(", ");
  return arrow(idOf(from), idOf(target), text);
}

function edgeText({ source, outcome, condition, label }: PlannedEdge): string {
  const isFallback = source.edges.get(outcome)?.some((sibling) => sibling.condition);
  const guard = condition ? `if ${condition.source}` : isFallback && "otherwise";
  return [outcome !== "done" && outcome, label && `(${label})`, guard].filter(Boolean).join(" ");
}

function arrow(from: string, to: string, text: string): string {
  return `${from} --> ${to}${text && `: ${literal(text)}`}`;
}

/**
 * A label passes through Mermaid's grammar, Markdown and HTML, so all but plainly harmless characters are written as
 * entity codes. So is the start of `direction LR`, which Mermaid obeys anywhere in a line, and of a list or a link.
 */
function literal(text: string): string {
  const risky = /[^\p{L}\p{M}\p{N} .,'()=>!?/-]|^[-=>]|(?<=^\d+)[.)]|d(?=irection)|(?<=www)\./giu;
  return text
    .replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ")
    .trim()
    .replace(risky, (character) => `#${character.codePointAt(0)};`);
}

function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
