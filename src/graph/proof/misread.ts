import { UNREADABLE_CONDITION } from "../plan/shape.ts";
import { outgoing } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../plan/types.ts";

/** An error has been reported at this node, and what it hides may be the gate or the threshold that the author meant. */
export function isMisread(plan: Plan, node: PlannedNode): boolean {
  const { broken, call, gate } = node;
  if (outgoing(node).some((edge) => hasFaultyCondition(plan, edge))) return true;
  if (gate?.stages.some(({ roles, users }) => roles.length + users.length === 0)) return true;
  // A call has lost its arguments only if none is left that reads a field.
  return call ? call.args.problems.length > 0 || (broken && call.args.reads.length === 0) : broken;
}

export function hasFaultyCondition({ graph }: Plan, { condition, index }: PlannedEdge): boolean {
  return (condition?.problems.length ?? 0) > 0 || graph.edges?.[index]?.condition === UNREADABLE_CONDITION;
}
