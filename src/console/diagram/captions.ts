import type { Condition } from "../../../schemas/condition.ts";
import type { Graph, GraphEdge, GraphNode } from "../../../schemas/graph.ts";
import { edgeIds } from "../../graph/plan/edge-ids.ts";

const SIGNS = { eq: "==", ne: "!=", gt: ">", gte: ">=", lt: "<", lte: "<=", in: "in", contains: "contains" };

export interface CaptionedEdge extends GraphEdge {
  /** As traces and diagnostics name it. */
  id: string;
  caption: string;
}

export function nodeName({ id, label }: Pick<GraphNode, "id" | "label">): string {
  return label?.trim() || id;
}

/** Gives the name of a node by its id. */
export function namesIn(graph: Graph): (id: string) => string {
  const names = new Map(graph.nodes.map((node) => [node.id, nodeName(node)]));
  return (id) => names.get(id) ?? id;
}

export function captionedEdges({ edges = [] }: Graph): CaptionedEdge[] {
  const ids = edgeIds(edges);
  const exitOf = ({ source, on }: GraphEdge): string =>
    JSON.stringify([source, on === "done" || on === "approved" ? null : on]);
  const conditional = new Set(edges.filter(({ condition }) => condition !== undefined).map(exitOf));
  return edges.map((edge, index) => {
    const { on, label, condition } = edge;
    const guard = condition === undefined ? conditional.has(exitOf(edge)) && "otherwise" : conditionText(condition);
    const caption = [on !== "done" && on, label || guard].filter(Boolean).join(": ");
    return { ...edge, id: ids[index] ?? "", caption };
  });
}

export function conditionText(condition: Condition): string {
  if (typeof condition === "string") return condition;
  const part = (inner: Condition): string =>
    typeof inner === "object" && "field" in inner ? conditionText(inner) : `(${conditionText(inner)})`;
  if ("all" in condition) return condition.all.map(part).join(" and ");
  if ("any" in condition) return condition.any.map(part).join(" or ");
  if ("not" in condition) return `not (${conditionText(condition.not)})`;
  const { field, operator, value } = condition;
  if (operator === "exists") return `${field} is ${value === false ? "not set" : "set"}`;
  return `${field} ${SIGNS[operator]} ${JSON.stringify(value ?? null)}`;
}
