/** All that can be reached from `from`, which is included. */
export function reach<T>(from: Iterable<T>, next: (item: T) => Iterable<T>): Set<T> {
  const seen = new Set(from);
  for (const item of seen) for (const following of next(item)) seen.add(following);
  return seen;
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
