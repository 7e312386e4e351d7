import type { Catalog } from "../../nodes/catalog.ts";
import { gatesByCall } from "../plan/tree.ts";
import type { Plan, Report } from "../plan/types.ts";
import { BypassFinder } from "./bypass.ts";
import type { SensitiveCall } from "./floor.ts";
import { isMisread } from "./misread.ts";
import { Model, type Position } from "./model.ts";
import { refusal, tooComplex } from "./refusal.ts";
import { findAnyRun, findShortestRun } from "./search.ts";

/** The work that one graph may take to prove, and to shorten the paths in its refusals: a few seconds in all. */
const PROVING_WORK = 15_000_000;
const SHORTENING_WORK = 3_000_000;
const SHORTENING_WORK_PER_CALL = 1_000_000;

/**
 * Proves that no run can reach a sensitive tool without the approvals that its floor demands, or reports one that can.
 * Only in a graph that `isRefused` already is a bypass left out, if it may merely follow from another error.
 */
export function proveApprovals(
  plan: Plan,
  catalog: Catalog,
  report: Report,
  { isRefused = false, position }: { isRefused?: boolean; position?: Position } = {},
): void {
  const calls = sensitiveCalls(plan, catalog);
  if (calls.length === 0 || !plan.start) return;
  const model = new Model(plan, plan.start, calls, position);
  const { sets } = model.space;
  const proving = { left: PROVING_WORK };
  let reserve = SHORTENING_WORK;
  for (const call of calls) {
    const answer = sets.within(proving, () => {
      const finder = new BypassFinder(model, call);
      return { finder, found: finder.find(findAnyRun) };
    });
    if (!answer) report(tooComplex(call));
    if (!answer?.found) continue;
    const shortening = { left: Math.min(reserve, SHORTENING_WORK_PER_CALL) };
    reserve -= shortening.left;
    const bypass = sets.within(shortening, () => answer.finder.find(findShortestRun)) ?? answer.found;
    reserve += shortening.left;
    if (!(isRefused && bypass.path.some((node) => isMisread(plan, node)))) report(refusal(model, call, bypass));
  }
}

export function sensitiveCalls(plan: Plan, catalog: Catalog): SensitiveCall[] {
  const gates = gatesByCall(plan);
  return [...plan.nodes.values()].flatMap((node) => {
    const tool = node.call && catalog.tools.get(node.call.tool);
    return tool && tool.approval.length > 0 ? [{ node, tool, gates: gates.get(node) ?? [] }] : [];
  });
}
