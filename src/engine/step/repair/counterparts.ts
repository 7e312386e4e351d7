import type { Diagnostic } from "../../../../schemas/diagnostic.ts";
import { own } from "../../../../schemas/json.ts";
import { didYouMean } from "../../../../schemas/suggest.ts";
import { visitOf } from "../../../graph/compile/context.ts";
import { graphError, nodeError } from "../../../graph/plan/diagnostics.ts";
import type { Plan, PlannedNode } from "../../../graph/plan/types.ts";
import { activeNodes } from "../drive.ts";
import type { WorkingRun } from "../working-run.ts";

/** The node of the new version that a node of the old one becomes. */
export type Counterpart = (id: string) => PlannedNode | undefined;

export function counterpartsIn(plan: Plan, renamed: Record<string, string>): Counterpart {
  return (id) => plan.nodes.get(own(renamed, id) ?? id);
}

/** Why the run's place in its graph has no equal in the new version. */
export function placeProblems(run: WorkingRun, plan: Plan, renamed: Record<string, string>): Diagnostic[] {
  const counterpart = counterpartsIn(plan, renamed);
  const mapping = Object.entries(renamed).flatMap(([from, to]) => {
    const [missing, ids] = plan.nodes.has(to) ? [from, run.program.plan.nodes] : [to, plan.nodes];
    const hint = didYouMean(missing, ids.keys());
    return ids.has(missing)
      ? []
      : [graphError("unknown_node", `nodes maps "${from}" to "${to}", and there is no "${missing}".${hint}`)];
  });
  const active = activeNodes(run);
  const places = active.flatMap((node) => {
    const next = counterpart(node.id);
    const twin = next && active.find((other) => other !== node && counterpart(other.id) === next);
    const problem = !next
      ? "The new version has no such node. Map it to the one that takes its place."
      : twin
        ? `Both it and "${twin.id}" would become "${next.id}". Map them to different nodes.`
        : differenceOf(run, node, next, counterpart);
    return problem ? [nodeError(node, "no_counterpart", problem)] : [];
  });
  return [...mapping, ...places];
}

function differenceOf(
  run: WorkingRun,
  node: PlannedNode,
  next: PlannedNode,
  counterpart: Counterpart,
): string | undefined {
  const { outcome, choice, ended } = visitOf(run.context, node) ?? {};
  if (shapeOf(node) !== shapeOf(next))
    return `"${next.id}" does another kind of work. Map it to a node of its own kind.`;
  if (next.parent !== (node.parent && counterpart(node.parent.id))) return `"${next.id}" is in another container.`;
  if (next.work.mode === "lanes") {
    if (next.children.length !== node.children.length)
      return `"${next.id}" has other lanes. Wait until the run has left it.`;
    const { succeeded = 0, failed = 0 } = ended ?? {};
    const isDecided = succeeded >= next.work.needed || next.children.length - failed < next.work.needed;
    if (outcome === undefined && isDecided) return `The join of "${next.id}" would already have been decided.`;
  }
  const isChoosing = outcome !== undefined && node.edges.has(outcome);
  if (isChoosing && (choice || !next.edges.has(outcome)))
    return "It is choosing an edge. Continue it past its breakpoint first.";
  return undefined;
}

/** What must be the same for a node to take over another's unfinished work. */
function shapeOf({ work, boundary, child, signals, succeeds }: PlannedNode): string {
  const task = work.mode === "invoked" ? [work.actor, work.phases] : [];
  return JSON.stringify([work.mode, task, boundary, succeeds, child?.graph, signals !== undefined]);
}
