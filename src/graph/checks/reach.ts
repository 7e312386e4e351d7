import { errorHandler, outgoing } from "../plan/tree.ts";
import type { PlannedNode } from "../plan/types.ts";

/** All that can be reached from `from`, which is included. */
export function reach<T>(from: Iterable<T>, next: (item: T) => Iterable<T>): Set<T> {
  const seen = new Set(from);
  for (const item of seen) for (const following of next(item)) seen.add(following);
  return seen;
}

/** The nodes that can be entered straight after this one, if every condition could go either way. */
export function successors(node: PlannedNode): PlannedNode[] {
  return [...node.initial, ...outgoing(node).map((edge) => edge.target), ...leavingWith(node)];
}

/** Where a run goes when a container ends while this node is its active part. */
function leavingWith(node: PlannedNode): PlannedNode[] {
  const targets: PlannedNode[] = [];
  const handler = errorHandler(node.parent);
  // A lane can be stopped anywhere by another lane; a sequence is done only at an end.
  let canBeDone = node.boundary === "end";
  for (let container = node.parent; container; container = container.parent) {
    if (container.work.mode === "lanes") canBeDone = true;
    for (const { outcome, target } of outgoing(container)) {
      const interrupts = outcome === container.deadline?.outcome || (outcome === "error" && container === handler);
      if (interrupts || (canBeDone && outcome !== "error")) targets.push(target);
    }
    canBeDone = false;
  }
  return targets;
}

/** Groups of items that all lead to each other, and single items that lead to themselves. Kosaraju's method. */
export function cycles<T>(items: T[], next: (item: T) => T[]): T[][] {
  const forward = new Map(items.map((item): [T, T[]] => [item, []]));
  const backward = new Map(items.map((item): [T, T[]] => [item, []]));
  for (const item of items) {
    for (const following of next(item)) if (backward.get(following)?.push(item)) forward.get(item)?.push(following);
  }
  const finished: T[] = [];
  const open = new Set(items);
  for (const root of items) {
    const stack = open.delete(root) ? [root] : [];
    for (let item = stack.at(-1); item !== undefined; item = stack.at(-1)) {
      const following = forward.get(item)?.find((candidate) => open.has(candidate));
      if (following === undefined) finished.push(stack.pop() as T);
      else if (open.delete(following)) stack.push(following);
    }
  }
  const unplaced = new Set(items);
  return finished.reverse().flatMap((root) => {
    if (!unplaced.delete(root)) return [];
    const group = [...reach([root], (item) => (backward.get(item) ?? []).filter((before) => unplaced.delete(before)))];
    return group.length > 1 || forward.get(root)?.includes(root) ? [group] : [];
  });
}
