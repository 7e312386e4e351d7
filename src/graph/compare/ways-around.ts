import { outgoing } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../plan/types.ts";

/** Where a run can get to without one gate's approval, if any condition may go either way. */
export class WaysAround {
  readonly #reached = new Set<PlannedNode>();
  /** For each node, the nodes that lead to it, with the edge if there is one. */
  readonly #sources = new Map<PlannedNode, { from: PlannedNode; edge?: PlannedEdge }[]>();
  readonly #succeeded = new Set<PlannedNode>();
  readonly #pending: PlannedNode[] = [];

  constructor({ start }: Plan, gate: PlannedNode) {
    if (start) this.#enter(start);
    for (let node = this.#pending.pop(); node; node = this.#pending.pop()) {
      for (const child of node.initial) this.#enter(child, node);
      const withheld = node === gate || node.children.length > 0 ? node.outcomes[0]?.name : undefined;
      for (const edge of outgoing(node)) if (edge.outcome !== withheld) this.#enter(edge.target, node, edge);
      if (node.boundary === "end" && node.parent) this.#finish(node.parent, node, node.succeeds ?? true);
    }
  }

  reaches(node: PlannedNode): boolean {
    return this.#reached.has(node);
  }

  /** Every choice on those ways to a node, by a key that changes when what decides it does. */
  choicesTo(node: PlannedNode): Map<string, PlannedEdge> {
    const choices = new Map<string, PlannedEdge>();
    const leading = new Set([node]);
    for (const to of leading) {
      for (const { from, edge } of this.#sources.get(to) ?? []) {
        leading.add(from);
        if (edge && outgoing(edge.source).length > 1) choices.set(keyOf(edge), edge);
      }
    }
    return choices;
  }

  #enter(node: PlannedNode, from?: PlannedNode, edge?: PlannedEdge): void {
    if (from && !this.#sources.get(node)?.push({ from, edge })) this.#sources.set(node, [{ from, edge }]);
    if (!this.#reached.has(node)) this.#pending.push(node);
    this.#reached.add(node);
  }

  /** A container succeeds only by way of an end inside it. */
  #finish(container: PlannedNode, end: PlannedNode, succeeds: boolean): void {
    for (const edge of container.edges.get(container.outcomes[0]?.name ?? "") ?? [])
      this.#enter(edge.target, end, edge);
    const { parent } = container;
    if (!succeeds || parent?.work.mode !== "lanes") return;
    this.#succeeded.add(container);
    if (parent.children.filter((lane) => this.#succeeded.has(lane)).length >= parent.work.needed) {
      this.#finish(parent, end, true);
    }
  }
}

/** An edge is taken if its condition holds and those of the edges before it do not. */
function keyOf(edge: PlannedEdge): string {
  const siblings = edge.source.edges.get(edge.outcome) ?? [];
  const conditions = siblings.slice(0, siblings.indexOf(edge) + 1).map(({ condition }) => condition?.source);
  return JSON.stringify([edge.source.id, edge.outcome, conditions]);
}
