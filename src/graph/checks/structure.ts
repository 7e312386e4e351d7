import { graphError, nodeError, quoted } from "../plan/diagnostics.ts";
import { ancestors, outgoing } from "../plan/tree.ts";
import type { Plan, PlannedNode, Report } from "../plan/types.ts";
import { meantByLooseEdges } from "./misspelt.ts";
import { exitsOf } from "./paths.ts";
import { cycles, reach } from "./reach.ts";

/** Every node can be reached, and from every node a run can get to an end. */
export function checkStructure(plan: Plan, report: Report): void {
  const all = [...plan.nodes.values()];
  const targets = (node: PlannedNode): PlannedNode[] => outgoing(node).map((edge) => edge.target);
  const meant = meantByLooseEdges(plan);
  const reached = reach(plan.start ? [plan.start, ...meant.targets, ...misplaced(plan)] : all, (node) => [
    // Where a container's start is in doubt, that has been reported, and its children are not orphans as well.
    ...(node.initial.length > 0 ? node.initial : node.children),
    ...targets(node),
  ]);
  for (const node of all) {
    if (reached.has(node) || (node.parent && !reached.has(node.parent))) continue;
    report(nodeError(node, "unreachable_node", "No path from the start leads here. Add an edge to it, or remove it."));
  }
  // A node of an unknown type may be the end.
  const mayBeEnd = (node: PlannedNode): boolean => node.boundary === "end" || (node.broken && node.edges.size === 0);
  if (!plan.top.some((node) => mayBeEnd(node) && reached.has(node))) {
    report(graphError("missing_end", 'No run could finish. Add a node of type "end", and edges that lead to it.'));
  }

  const routing = all.filter((node) => node.onlyRoutes);
  for (const cycle of cycles(routing, targets)) {
    const message = `${names(cycle)} only route to each other, so a run could circle with nothing changing.`;
    report(nodeError(cycle[0] as PlannedNode, "router_cycle", `${message} Put a node that does work in the loop.`));
  }
  const isInDoubt = (node: PlannedNode): boolean => node.broken || meant.sources.has(node);
  for (const siblings of [plan.top, ...all.map((node) => node.children)]) checkExits(siblings, isInDoubt, report);
}

/** Second starts, and nodes that could not be put in the parent that they name. Both have been reported. */
function misplaced({ graph, nodes }: Plan): PlannedNode[] {
  return graph.nodes.flatMap(({ id, parent }) => {
    const node = nodes.get(id);
    const isSpareStart = node?.boundary === "start" && !node.parent?.initial.includes(node);
    return node && (isSpareStart || node.parent?.id !== parent) ? [node] : [];
  });
}

function checkExits(siblings: PlannedNode[], isInDoubt: (node: PlannedNode) => boolean, report: Report): void {
  for (const cycle of cycles(siblings, exitsOf)) {
    const members = new Set(cycle);
    const first = cycle[0] as PlannedNode;
    if (cycle.some((node) => isInDoubt(node) || exitsOf(node).some((target) => !members.has(target)))) continue;
    if (ancestors(first).some(canInterrupt)) continue;
    const message = `The loop of ${names(cycle)} has no way out. Add an edge that leaves it and leads to an end.`;
    report(nodeError(first, "endless_cycle", message));
  }
}

function canInterrupt({ deadline, work, children }: PlannedNode): boolean {
  return deadline !== undefined || (work.mode === "lanes" && work.needed < children.length);
}

function names(nodes: PlannedNode[]): string {
  return quoted(nodes.map(({ id }) => id));
}
