import type { Diagnostic } from "../../../schemas/diagnostic.ts";
import type { Graph } from "../../../schemas/graph.ts";
import type { Catalog } from "../../nodes/catalog.ts";
import { planGraph } from "../plan/plan.ts";
import type { PlanOptions } from "../plan/types.ts";
import type { Position } from "./model.ts";
import { proveApprovals } from "./prove.ts";

export type ActivePosition = Position & { active: string[] };

/**
 * The proof for a run that is already under way, with the values and grants that it has. Each active container may
 * begin at its active child as well as at its start, which takes in every way that the run can go on, and a few more.
 */
export function proveFrom(
  graph: Graph,
  options: PlanOptions & { catalog: Catalog },
  position: ActivePosition,
): Diagnostic[] {
  // A plan of its own, since it is changed.
  const plan = planGraph(graph, options);
  for (const node of position.active.flatMap((id) => plan.nodes.get(id) ?? [])) {
    if (!node.parent) plan.start = node;
    else if (!node.parent.initial.includes(node)) node.parent.initial = [...node.parent.initial, node];
  }
  const diagnostics: Diagnostic[] = [];
  proveApprovals(plan, options.catalog, (diagnostic) => diagnostics.push(diagnostic), { position });
  return diagnostics;
}
