import type { Graph } from "../../../../schemas/graph.ts";
import { isObject, type Json, type JsonObject } from "../../../../schemas/json.ts";

const MAX_CONDITION_DEPTH = 64;

/**
 * Takes a value as a graph if it can be drawn, which asks far less than being valid does. Otherwise it throws, and says
 * what is in the way. The graph is the very same object.
 */
export function asDrawable(value: Json): Graph {
  if (!isObject(value)) throw new Error("A graph is an object with an id, nodes and edges.");
  checkTexts(value, "graph", ["id"], ["label", "name", "description"]);
  for (const [place, node] of itemsOf(value.nodes, "nodes")) {
    checkTexts(node, place, ["id", "type"], ["label", "description", "parent"]);
    if (node.config !== undefined && !isObject(node.config)) throw new Error(`${place}.config must be an object.`);
  }
  for (const [place, edge] of itemsOf(value.edges === undefined ? [] : value.edges, "edges")) {
    checkTexts(edge, place, ["source", "target"], ["id", "on", "label"]);
    if (edge.condition !== undefined && !isCondition(edge.condition)) {
      throw new Error(
        `${place}.condition must be an expression, { field, operator, value }, { all }, { any } or { not }.`,
      );
    }
  }
  for (const [place, field] of itemsOf(value.stateSchema === undefined ? [] : value.stateSchema, "stateSchema")) {
    checkTexts(field, place, ["name", "type"], ["description"]);
  }
  return value as Graph;
}

export function isCondition(value: Json | undefined, depth = 0): boolean {
  if (typeof value === "string") return true;
  if (!isObject(value) || depth > MAX_CONDITION_DEPTH) return false;
  const parts = "all" in value ? value.all : "any" in value ? value.any : "not" in value ? [value.not] : undefined;
  if (parts === undefined) return typeof value.field === "string" && typeof value.operator === "string";
  return Array.isArray(parts) && parts.every((part) => isCondition(part, depth + 1));
}

function itemsOf(list: Json | undefined, name: string): [place: string, item: JsonObject][] {
  if (!Array.isArray(list)) throw new Error(`${name} must be a list.`);
  return list.map((item, index) => {
    if (!isObject(item)) throw new Error(`${name}[${index}] must be an object.`);
    return [`${name}[${index}]`, item];
  });
}

function checkTexts(item: JsonObject, place: string, required: string[], optional: string[]): void {
  const wrong = [...required, ...optional.filter((key) => key in item)].find((key) => typeof item[key] !== "string");
  if (wrong) throw new Error(`${place}.${wrong} must be text.`);
}
