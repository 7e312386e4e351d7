import type { GraphNode } from "../../../schemas/graph.ts";
import { parseShape } from "../../../schemas/parse.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import type { NodeKind } from "../../nodes/kind.ts";
import { KINDS_BY_TYPE, NODE_KINDS } from "../../nodes/registry.ts";
import { nodeError } from "./diagnostics.ts";
import type { Report } from "./types.ts";

export interface ConfiguredNode {
  node: GraphNode;
  kind: NodeKind | undefined;
  /** Undefined if not even a part of it can be used. */
  config: unknown;
  /** Some of the config had to be left out. */
  partial: boolean;
}

/** Finds each node's kind and reads its config. Of two nodes with one id, the first is kept. */
export function readConfigs(nodes: GraphNode[], report: Report): Map<string, ConfiguredNode> {
  const configured = new Map<string, ConfiguredNode>();
  for (const node of nodes) {
    if (configured.has(node.id)) report(nodeError(node, "duplicate_id", "Another node has this id. Rename one."));
    else configured.set(node.id, readConfig(node, report));
  }
  return configured;
}

function readConfig(node: GraphNode, report: Report): ConfiguredNode {
  const kind = KINDS_BY_TYPE.get(node.type);
  if (!kind) {
    const known = ` Use one of: ${NODE_KINDS.map(({ type }) => type).join(", ")}.`;
    const hint = didYouMean(node.type, KINDS_BY_TYPE.keys()) || known;
    if (node.type) report(nodeError(node, "unknown_node_type", `There is no node type "${node.type}".${hint}`));
    return { node, kind, config: undefined, partial: true };
  }
  const parsed = parseShape(kind.config, node.config ?? {}, "config");
  if (parsed.ok) return { node, kind, config: parsed.value, partial: false };
  for (const { code, message } of parsed.problems) report(nodeError(node, code, message));
  const faulty = new Set(parsed.problems.map(({ path }) => path[0]));
  const rest = Object.fromEntries(Object.entries(node.config ?? {}).filter(([key]) => !faulty.has(key)));
  return { node, kind, config: kind.config.safeParse(rest).data, partial: true };
}
