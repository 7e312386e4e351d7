import type { Graph, GraphNode } from "../../../../schemas/graph.ts";
import { isObject, type Json, type JsonObject } from "../../../../schemas/json.ts";

/** The config keys that name nodes of the same graph. So does `handover`, in an item of `tools`. */
export const NODE_KEYS = ["covers", "differentFrom", "start"];

/** An object with some keys changed. Those that become undefined are left out, and the rest keep their order. */
export function patched<T extends object>(item: T, changes: Partial<T>): T {
  return Object.fromEntries(Object.entries({ ...item, ...changes }).filter(([, value]) => value !== undefined)) as T;
}

export function updateNode(graph: Graph, id: string, changes: Partial<GraphNode>): Graph {
  return { ...graph, nodes: graph.nodes.map((node) => (node.id === id ? patched(node, changes) : node)) };
}

/** `wanted` if it is free, and otherwise numbered. */
export function freeName(wanted: string, taken: ReadonlySet<string>): string {
  const stem = wanted.replace(/\d+$/, "");
  let name = wanted;
  for (let count = 2; taken.has(name); count++) name = `${stem}${count}`;
  return name;
}

/**
 * Gives nodes other ids, and follows through in all that names them. A node whose new id is undefined is removed, with
 * its edges and every mention.
 */
export function renameNodes(graph: Graph, names: ReadonlyMap<string, string | undefined>): Graph {
  const renamed = (id: string | undefined): string | undefined =>
    id !== undefined && names.has(id) ? names.get(id) : id;
  const nodes = graph.nodes.flatMap((node) => {
    const id = renamed(node.id);
    const config = node.config && withNames(node.config, renamed);
    return id === undefined ? [] : [patched(node, { id, parent: renamed(node.parent), config })];
  });
  const edges = graph.edges?.flatMap((edge) => {
    const [source, target] = [renamed(edge.source), renamed(edge.target)];
    return source === undefined || target === undefined ? [] : [{ ...edge, source, target }];
  });
  return patched(graph, { nodes, edges, start: renamed(graph.start) });
}

function withNames(config: JsonObject, renamed: (id: string) => string | undefined): JsonObject {
  const rename = (value: Json): Json | undefined =>
    Array.isArray(value)
      ? value.flatMap((item) => rename(item) ?? [])
      : typeof value === "string"
        ? renamed(value)
        : value;
  const changes = NODE_KEYS.filter((key) => key in config).map((key) => [key, rename(config[key] as Json)]);
  const offers = Array.isArray(config.tools) && {
    tools: config.tools.flatMap((offer) => {
      if (!isObject(offer) || typeof offer.handover !== "string") return [offer];
      const handover = renamed(offer.handover);
      return handover === undefined ? [] : [{ ...offer, handover }];
    }),
  };
  return patched(config, { ...Object.fromEntries(changes), ...offers });
}
