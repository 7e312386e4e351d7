import { graphError, nodeError, quoted } from "../plan/diagnostics.ts";
import { ancestors, isWithin, outgoing, subtree } from "../plan/tree.ts";
import type { Plan, PlannedNode, Report } from "../plan/types.ts";
import { cycles, reach } from "./reach.ts";

/** Every node can be reached, and from every node a run can get to an end. */
export function checkStructure(plan: Plan, report: Report): void {
  const all = [...plan.nodes.values()];
  const targets = (node: PlannedNode): PlannedNode[] => outgoing(node).map((edge) => edge.target);
  const reached = reach(plan.start ? [plan.start] : all, (node) => [
    // Where a container's start is in doubt, that has been reported, and its children are not orphans as well.
    ...(node.initial.length > 0 ? node.initial : node.children),
    ...targets(node),
  ]);
  for (const node of all) {
    if (reached.has(node) || (node.parent && !reached.has(node.parent))) continue;
    report(nodeError(node, "unreachable_node", "No path from the start leads here. Add an edge to it, or remove it."));
  }
  if (!plan.top.some((node) => node.boundary === "end" && reached.has(node))) {
    report(graphError("missing_end", 'No run could finish. Add a node of type "end", and edges that lead to it.'));
  }

  const routing = all.filter((node) => node.onlyRoutes);
  for (const cycle of cycles(routing, targets)) {
    const message = `${names(cycle)} only route to each other, so a run could circle with nothing changing.`;
    report(nodeError(cycle[0] as PlannedNode, "router_cycle", `${message} Put a node that does work in the loop.`));
  }
  for (const siblings of [plan.top, ...all.map((node) => node.children)]) checkExits(siblings, report);
}

function checkExits(siblings: PlannedNode[], report: Report): void {
  // An edge that stays inside a container is that container's own affair.
  const exits = (node: PlannedNode): PlannedNode[] =>
    subtree(node)
      .flatMap(outgoing)
      .filter(({ target }) => !isWithin(target.parent, node))
      .map(({ target }) => target);
  for (const cycle of cycles(siblings, exits)) {
    const members = new Set(cycle);
    const first = cycle[0] as PlannedNode;
    if (cycle.some((node) => node.broken || exits(node).some((target) => !members.has(target)))) continue;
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
