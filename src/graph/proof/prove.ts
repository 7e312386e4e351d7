import type { Catalog } from "../../nodes/catalog.ts";
import { nodeError } from "../plan/diagnostics.ts";
import { UNREADABLE_CONDITION } from "../plan/shape.ts";
import { gatesByCall, outgoing } from "../plan/tree.ts";
import type { Plan, PlannedNode, Report } from "../plan/types.ts";
import { findBypass } from "./bypass.ts";
import type { SensitiveCall } from "./floor.ts";
import { Model } from "./model.ts";
import { refusal } from "./refusal.ts";
import { withinBudget } from "./sets.ts";

/** The work that one graph's proof may do: a few seconds. */
const BUDGET = 15_000_000;

/** Proves that no run can reach a sensitive tool without the approvals that its floor demands, or reports one that can. */
export function proveApprovals(plan: Plan, catalog: Catalog, report: Report): void {
  const calls = sensitiveCalls(plan, catalog);
  if (calls.length === 0 || !plan.start) return;
  const model = new Model(plan, plan.start, calls);
  const { sets } = model.space;
  let budget = BUDGET;
  for (const call of calls) {
    const answer = withinBudget(sets, budget, () => findBypass(model, call));
    budget = sets.budget;
    if (!answer) {
      const message = `The graph is too involved to prove that "${call.tool.name}" is approved before it runs.`;
      const fix = "Put its gate directly before it, or move parts of the graph into subgraphs.";
      report(nodeError(call.node, "proof_too_complex", `${message} ${fix}`));
    } else if (answer.value && !answer.value.path.some(isMisread)) report(refusal(model, call, answer.value));
  }
}

export function sensitiveCalls(plan: Plan, catalog: Catalog): SensitiveCall[] {
  const gates = gatesByCall(plan);
  return [...plan.nodes.values()].flatMap((node) => {
    const tool = node.call && catalog.tools.get(node.call.tool);
    return tool && tool.approval.length > 0 ? [{ node, tool, gates: gates.get(node) ?? [] }] : [];
  });
}

/** An error has been reported here, and what it hides may be the gate or the threshold that the author meant. */
function isMisread(node: PlannedNode): boolean {
  const { broken, call } = node;
  if (call ? call.args.problems.length > 0 || (broken && call.args.shape.kind === "constant") : broken) return true;
  return outgoing(node).some(
    ({ condition }) => condition && (condition.problems.length > 0 || condition.source === UNREADABLE_CONDITION),
  );
}
