import { isObject, type JsonObject } from "../../../schemas/json.ts";

/** Each edge's own id, or `source->target`, numbered from the second of that name. */
export function edgeIds(edges: readonly unknown[]): string[] {
  const counts = new Map<string, number>();
  return edges.map((edge) => {
    const { id, source, target } = isObject(edge) ? edge : ({} as JsonObject);
    if (typeof id === "string") return id;
    const name = [source, target].map((end) => (typeof end === "string" ? end : "?")).join("->");
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count === 1 ? name : `${name}#${count}`;
  });
}
