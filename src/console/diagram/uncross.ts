import type { Graph as Dagre } from "@dagrejs/dagre";

const MAX_PASSES = 4;

/**
 * Swaps neighbours in a row wherever fewer edges then cross. dagre's own ordering can leave such a pair, and a caption
 * then seems to be another edge's. By now each edge joins two adjacent rows, and each caption is a node.
 */
export function uncross(dagre: Dagre): void {
  const orderOf = (key: string): number => dagre.node(key).order;
  const rows = new Map<number, string[]>();
  for (const key of dagre.nodes().sort((a, b) => orderOf(a) - orderOf(b))) {
    const { rank } = dagre.node(key);
    if (rank !== undefined && !rows.get(rank)?.push(key)) rows.set(rank, [key]);
  }
  const gain = (left: string[] = [], right: string[] = []): number =>
    left.reduce((sum, a) => right.reduce((inner, b) => inner + Math.sign(orderOf(a) - orderOf(b)), sum), 0);
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    let hasSwapped = false;
    for (const row of rows.values()) {
      for (let at = 1; at < row.length; at++) {
        const [a = "", b = ""] = [row[at - 1], row[at]];
        if (gain(dagre.predecessors(a), dagre.predecessors(b)) + gain(dagre.successors(a), dagre.successors(b)) <= 0)
          continue;
        [dagre.node(a).order, dagre.node(b).order] = [orderOf(b), orderOf(a)];
        row.splice(at - 1, 2, b, a);
        hasSwapped = true;
      }
    }
    if (!hasSwapped) return;
  }
}
