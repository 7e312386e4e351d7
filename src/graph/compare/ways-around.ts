import { outgoing } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../plan/types.ts";
import { edgesTriedFor } from "./sources.ts";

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

  /** A node, and every other on those ways to it. */
  leadingTo(node: PlannedNode): Set<PlannedNode> {
    return this.before(node).add(node);
  }

  /** The nodes that can run before a node on those ways, which it is among only in a loop. */
  before(node: PlannedNode): Set<PlannedNode> {
    const earlier = new Set(this.#sources.get(node)?.map(({ from }) => from));
    for (const to of earlier) for (const { from } of this.#sources.get(to) ?? []) earlier.add(from);
    return earlier;
  }

  /** Every choice on those ways to a node, by a key that changes when what decides it does. */
  choicesTo(node: PlannedNode): Map<string, PlannedEdge> {
    const choices = new Map<string, PlannedEdge>();
    for (const to of this.leadingTo(node)) {
      for (const { edge } of this.#sources.get(to) ?? []) {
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

function keyOf(edge: PlannedEdge): string {
  return JSON.stringify([edge.source.id, edge.outcome, edgesTriedFor(edge).map(({ condition }) => condition?.source)]);
}
