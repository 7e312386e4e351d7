import { own } from "../../../schemas/json.ts";
import type { Weakening } from "../../../schemas/weakening.ts";
import { graphsRunBy } from "../children.ts";
import type { PlannedNode } from "../plan/types.ts";
import type { Content } from "./changes.ts";
import { Comparison, MAX_VISITS, nameOf } from "./comparison.ts";
import { weakeningsIn } from "./weakenings.ts";

export interface Pinned {
  graph: string;
  version: number;
}

/**
 * The weakenings of a graph, and of each child that is now another version or graph, at any depth. A child that `read`
 * lacks is left out.
 */
export function weakeningsBetween(
  before: Content,
  after: Content,
  read: (child: Pinned) => Content | undefined,
): Weakening[] {
  const allowance = { visits: MAX_VISITS };
  const compared = new Set<string>();
  const compare = (was: Content, is: Content): Weakening[] => {
    const comparison = new Comparison(was, is, allowance);
    const found = weakeningsIn(comparison);
    for (const { node, from, to } of replacedChildren(comparison, was, is)) {
      const pair = JSON.stringify([from, to]);
      if (compared.has(pair)) continue;
      compared.add(pair);
      const old = from.graph === to.graph ? `version ${from.version}` : `version ${from.version} of "${from.graph}"`;
      const lead = `${nameOf(node)} now runs version ${to.version} of "${to.graph}" in place of ${old}.`;
      const [earlier, later] = [read(from), read(to)];
      const inner = earlier && later ? compare(earlier, later) : [];
      found.push(...inner.map(({ code, message }) => ({ code, nodeId: node.id, message: `${lead} ${message}` })));
    }
    return found;
  };
  return compare(before, after);
}

/** A child takes another's place if it has that one's pin, or is a new use of the same graph. */
function* replacedChildren(
  comparison: Comparison,
  was: Content,
  is: Content,
): Generator<{ node: PlannedNode; from: Pinned; to: Pinned }> {
  for (const old of was.plan.nodes.values()) {
    for (const { pin, ...from } of pinnedBy(old, was)) {
      for (const node of comparison.successorsOf(old)) {
        for (const { pin: now, ...to } of pinnedBy(node, is)) {
          const takesOver = now === pin || (to.graph === from.graph && !Object.hasOwn(was.pins, now));
          if (takesOver && (to.graph !== from.graph || to.version !== from.version)) yield { node, from, to };
        }
      }
    }
  }
}

/** A graph that runs itself has no pin for that. */
function pinnedBy(node: PlannedNode, { pins }: Content): (Pinned & { pin: string })[] {
  return graphsRunBy(node).flatMap(({ graph, pin }) => {
    const version = own(pins, pin);
    return version === undefined ? [] : [{ pin, graph, version }];
  });
}
