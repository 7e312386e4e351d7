import type { RunError } from "../../../schemas/run.ts";
import { attempt, type Fault } from "../../nodes/node-error.ts";
import type { PlannedEdge, PlannedNode } from "../plan/types.ts";
import { type MachineContext, type NodeEvent, variablesOf, visitOf } from "./context.ts";

type Verdict = ReturnType<typeof attempt<boolean>>;

// Several guards ask about one edge in one context; its condition is evaluated once.
const verdicts = new WeakMap<MachineContext, Map<PlannedEdge, Verdict>>();

function verdictOf(context: MachineContext, edge: PlannedEdge): Verdict {
  const visit = visitOf(context, edge.source);
  const { condition } = edge;
  if (visit?.choice && !visit.choice.includes(edge.index)) return { ok: true, value: false };
  if (!condition || visit?.forced) return { ok: true, value: true };
  const known = verdicts.get(context) ?? new Map<PlannedEdge, Verdict>();
  verdicts.set(context, known);
  const verdict = known.get(edge) ?? attempt(() => condition.test(variablesOf(context, visit?.error)));
  known.set(edge, verdict);
  return verdict;
}

export function canTake(context: MachineContext, edge: PlannedEdge): boolean {
  const verdict = verdictOf(context, edge);
  return verdict.ok && verdict.value;
}

/** Why a node that has finished cannot go on. A condition that fails must not let a run slip down the fallback. */
export function routingFault(context: MachineContext, node: PlannedNode): Fault | undefined {
  const visit = visitOf(context, node);
  const edges = node.edges.get(visit?.outcome ?? "") ?? [];
  for (const edge of edges) {
    const verdict = verdictOf(context, edge);
    if (!verdict.ok) return { ...verdict.fault, message: `Edge "${edge.id}": ${verdict.fault.message}` };
    if (verdict.value) return undefined;
  }
  const reasons = explainAll(context, edges, visit?.error);
  return { code: "no_route", message: `No edge for "${visit?.outcome}" can be taken${reasons && `: ${reasons}`}.` };
}

/** Why an edge was taken, for the trace. */
export function reasonFor(context: MachineContext, edge: PlannedEdge, { error, chosen }: NodeEvent): string {
  if (chosen) return `chosen: ${edge.label ?? edge.target.id}`;
  if (edge.condition) return explainAll(context, [edge], error);
  const siblings = edge.source.edges.get(edge.outcome) ?? [];
  const passedOver = explainAll(context, siblings, error);
  return passedOver ? `otherwise: ${passedOver}` : edge.outcome;
}

function explainAll(context: MachineContext, edges: PlannedEdge[], error: RunError | undefined): string {
  const conditions = edges.flatMap(({ condition }) => condition ?? []).slice(0, 5);
  return conditions.map((condition) => condition.explain(variablesOf(context, error))).join("; ");
}
