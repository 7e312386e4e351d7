import { charge } from "../../../schemas/allowance.ts";
import { errorHandler, isWithin, outgoing, subtree } from "../plan/tree.ts";
import type { Plan, PlannedNode } from "../plan/types.ts";
import { reach } from "./reach.ts";

/** Enough to walk the largest graph hundreds of times. */
const BUDGET = 5_000_000;

type Links = Map<PlannedNode, PlannedNode[]>;
/** Where a walk goes on from a node, in place of the usual links. */
type Detour = (node: PlannedNode) => PlannedNode[] | undefined;

/** Which nodes can come after which, if every condition could go either way. */
export class Paths {
  readonly #next: Links;
  readonly #previous: Links;
  #budget = BUDGET;

  constructor(plan: Plan) {
    const nodes = [...plan.nodes.values()];
    this.#next = new Map(nodes.map((node) => [node, [...node.initial, ...ownTargets(node)]]));
    for (const container of nodes.filter(({ children }) => children.length > 0)) {
      const [midway, atEnd] = [leaving(container, false), leaving(container, true)];
      for (const child of container.children) {
        this.#next.set(child, this.next(child).concat(child.boundary === "end" ? atEnd : midway));
      }
    }
    this.#previous = new Map(nodes.map((node) => [node, []]));
    for (const [node, targets] of this.#next) for (const target of targets) this.#previous.get(target)?.push(node);
  }

  /** The checks that walk only ever give advice that a run can do without, so they stop once this is true. */
  get isSpent(): boolean {
    return this.#budget < 0;
  }

  spend(work: number): void {
    charge(work);
    this.#budget -= work;
  }

  /** The nodes that can be entered straight after this one. */
  next(node: PlannedNode): PlannedNode[] {
    return this.#next.get(node) ?? [];
  }

  forward(from: Iterable<PlannedNode>, detour?: Detour): Set<PlannedNode> {
    return this.#walk(this.#next, from, detour);
  }

  backward(from: Iterable<PlannedNode>, stopsAt: (node: PlannedNode) => boolean): Set<PlannedNode> {
    return this.#walk(this.#previous, from, (node) => (stopsAt(node) ? [] : undefined));
  }

  #walk(links: Links, from: Iterable<PlannedNode>, detour?: Detour): Set<PlannedNode> {
    return reach(from, (node) => {
      const following = detour?.(node) ?? links.get(node) ?? [];
      this.spend(2 + following.length);
      return following;
    });
  }
}

/** A container's edges are taken from inside it. */
function ownTargets(node: PlannedNode): PlannedNode[] {
  return node.initial.length > 0 ? [] : outgoing(node).map(({ target }) => target);
}

/** Where a run can go when a container ends while one of this one's children is active. */
function leaving(parent: PlannedNode, atEnd: boolean): PlannedNode[] {
  const targets = new Set<PlannedNode>();
  const handler = errorHandler(parent);
  let hasRivals = false;
  for (let container: PlannedNode | undefined = parent; container; container = container.parent) {
    if (container.work.mode === "lanes") {
      // Another lane can end the container, in any way, at any moment.
      hasRivals = true;
      for (const target of exitsOf(container)) targets.add(target);
    }
    for (const { outcome, target } of outgoing(container)) {
      const isTaken =
        outcome === "error"
          ? hasRivals || container === handler
          : outcome === container.deadline?.outcome || (atEnd && container === parent);
      if (isTaken) targets.add(target);
    }
  }
  return [...targets];
}

const exitsByNode = new WeakMap<PlannedNode, PlannedNode[]>();

/** Where the edges of a node, and of all that is in it, lead to outside it. */
export function exitsOf(node: PlannedNode): PlannedNode[] {
  const known = exitsByNode.get(node);
  if (known) return known;
  const targets = new Set(subtree(node).flatMap((part) => outgoing(part).map(({ target }) => target)));
  const exits = [...targets].filter((target) => !isWithin(target.parent, node));
  exitsByNode.set(node, exits);
  return exits;
}
