import { lanesAround } from "../plan/tree.ts";
import type { PlannedNode } from "../plan/types.ts";

export type Lane = PlannedNode & { parent: PlannedNode };

const lanesByNode = new WeakMap<PlannedNode, Lane[]>();

/** `lanesAround`, worked out once for each node. */
export function lanesOf(node: PlannedNode): Lane[] {
  const lanes = lanesByNode.get(node) ?? lanesAround(node);
  lanesByNode.set(node, lanes);
  return lanes;
}

/** Says which of some nodes can be active beside another, without comparing it with each of them. */
export class Rivals {
  /** For each container, the first of the nodes in each of its lanes. */
  readonly #firsts = new Map<PlannedNode, Map<Lane, PlannedNode>>();

  constructor(nodes: Iterable<PlannedNode>) {
    for (const node of nodes) {
      for (const lane of lanesOf(node)) {
        const firsts = this.#firsts.get(lane.parent) ?? new Map<Lane, PlannedNode>();
        this.#firsts.set(lane.parent, firsts);
        if (firsts.has(lane)) break;
        firsts.set(lane, node);
      }
    }
  }

  areIn(lane: Lane): boolean {
    return this.#firsts.get(lane.parent)?.has(lane) ?? false;
  }

  /** One of the nodes that is in another lane of this lane's container. */
  beside(lane: Lane): PlannedNode | undefined {
    for (const [other, node] of this.#firsts.get(lane.parent) ?? []) if (other !== lane) return node;
    return undefined;
  }

  /** One of the nodes that can be active together with this one. */
  of(node: PlannedNode): PlannedNode | undefined {
    const lane = lanesOf(node).find((lane) => this.beside(lane));
    return lane && this.beside(lane);
  }
}
