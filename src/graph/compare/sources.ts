import { lanesAround } from "../plan/tree.ts";
import type { PlannedEdge, PlannedNode } from "../plan/types.ts";
import type { Side } from "./comparison.ts";

/** What settles some choices: by a name for people, text that changes when that does. */
export type Sources = Map<string, string>;

/**
 * The fields that are read, and in turn those that they are worked out from, each with how it is declared and what writes
 * it. Of the writers, only those count that come `earlier`, or that a lane can run at any time.
 */
export function sourcesOfFields(side: Side, names: Iterable<string>, earlier: ReadonlySet<PlannedNode>): Sources {
  const sources: Sources = new Map();
  const fields = new Set(names);
  for (const name of fields) {
    const writers = side.writers.get(name)?.filter((node) => earlier.has(node) || lanesAround(node).length > 0) ?? [];
    const behaviours = writers.map((node) => side.behaviourOf(node)).sort();
    sources.set(`the field "${name}"`, [side.declarationOf(name), ...behaviours].join("\n"));
    for (const { gate, reads } of writers) for (const read of gate ? [] : reads) fields.add(read);
  }
  return sources;
}

/** What the conditions at these edges read, and the nodes that pick among them. */
export function sourcesOfChoices(side: Side, edges: PlannedEdge[], earlier: ReadonlySet<PlannedNode>): Sources {
  const choosers = edges.map(({ source }) => source).filter(({ choosesEdge }) => choosesEdge);
  const tested = edges.flatMap((edge) => edgesTriedFor(edge).flatMap(({ condition }) => condition?.reads ?? []));
  const names = [...tested.map(([name = ""]) => name), ...choosers.flatMap(({ reads }) => [...reads])];
  return new Map([
    ...sourcesOfFields(side, names, earlier),
    ...choosers.map((node) => [`the node "${node.id}"`, side.behaviourOf(node)] as const),
  ]);
}

/** One that only a side has is no change of its own: whatever began or ceased to read it has changed. */
export function changedSources(before: Sources, after: Sources): string[] {
  return [...after].flatMap(([name, text]) => (before.has(name) && before.get(name) !== text ? [name] : []));
}

/** An edge is taken if its condition holds and those of the edges before it do not. */
export function edgesTriedFor(edge: PlannedEdge): PlannedEdge[] {
  const siblings = edge.source.edges.get(edge.outcome) ?? [];
  return siblings.slice(0, siblings.indexOf(edge) + 1);
}
