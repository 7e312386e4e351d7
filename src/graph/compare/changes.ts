import type { GraphChange } from "../../../schemas/design.ts";
import type { Graph, GraphEdge, GraphNode } from "../../../schemas/graph.ts";
import { canonicalJson, type Json, own } from "../../../schemas/json.ts";
import type { ProfileSettings } from "../../../schemas/profile.ts";
import type { Plan } from "../plan/types.ts";

/** All that makes a version what it is. */
export interface Content {
  plan: Plan;
  pins: Record<string, number>;
  profiles: Record<string, ProfileSettings>;
}

type Keys = Record<string, unknown>;
type Parts = Map<string, Keys>;

/** What differs between two versions, part by part. Layout is no part of a version's content. */
export function changesBetween(before: Content | undefined, after: Content): GraphChange[] {
  const [old, now] = [before && partsOf(before), partsOf(after)];
  return (Object.keys(now) as GraphChange["subject"][]).flatMap((subject) => {
    const [from, to] = [old?.[subject] ?? (new Map() as Parts), now[subject]];
    return [...new Set([...to.keys(), ...from.keys()])].flatMap((id): GraphChange[] => {
      const keys = differingKeys(from.get(id) ?? {}, to.get(id) ?? {});
      if (from.has(id) && to.has(id)) return keys.length > 0 ? [{ subject, id, change: "changed", keys }] : [];
      return [{ subject, id, change: to.has(id) ? "added" : "removed", keys }];
    });
  });
}

function partsOf({ plan, pins, profiles }: Content): Record<GraphChange["subject"], Parts> {
  const { id, nodes, edges: _e, stateSchema, layout: _l, $schema: _s, version: _v, ...settings } = plan.graph;
  return {
    graph: new Map([[id, { ...settings, acceptsAnyField: stateSchema ? undefined : true }]]),
    field: new Map(stateSchema?.map(({ name, ...field }) => [name, field])),
    node: new Map(nodes.map((node) => [node.id, keysOfNode(node)])),
    edge: edgesOf(plan),
    child: new Map(Object.entries(pins).map(([pin, version]) => [pin.replace("\n", ": "), { version }])),
    profile: new Map(Object.entries(profiles)),
  };
}

function keysOfNode({ id: _id, config = {}, ...node }: GraphNode): Keys {
  return { ...node, ...Object.fromEntries(Object.entries(config).map(([key, value]) => [`config.${key}`, value])) };
}

/** An edge is known by its ends and its outcome, so that adding one does not seem to change those after it. */
function edgesOf({ graph, nodes }: Plan): Parts {
  const parts: Parts = new Map();
  for (const { edges } of nodes.values()) {
    for (const [outcome, siblings] of edges) {
      const isOrdered = siblings.filter(({ condition }) => condition).length > 1;
      siblings.forEach(({ source, target, index }, place) => {
        const name = `${source.id} → ${target.id}${outcome === "done" ? "" : ` (${outcome})`}`;
        let key = name;
        for (let count = 2; parts.has(key); count++) key = `${name} #${count}`;
        const { id, label, condition } = edgeAt(graph, index);
        parts.set(key, { id, label, condition, order: isOrdered && condition ? place + 1 : undefined });
      });
    }
  }
  return parts;
}

function edgeAt({ edges = [] }: Graph, index: number): GraphEdge {
  return edges[index] as GraphEdge;
}

function differingKeys(before: Keys, after: Keys): GraphChange["keys"] {
  return [...new Set([...Object.keys(after), ...Object.keys(before)])].flatMap((key) => {
    const [from, to] = [own(before, key), own(after, key)] as (Json | undefined)[];
    if (canonicalJson([from, from === undefined]) === canonicalJson([to, to === undefined])) return [];
    return [{ key, ...(from !== undefined && { from }), ...(to !== undefined && { to }) }];
  });
}
