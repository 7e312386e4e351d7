import { isObject } from "../../../schemas/json.ts";
import type { Weakening } from "../../../schemas/weakening.ts";
import { quoted } from "../plan/diagnostics.ts";
import type { PlannedNode } from "../plan/types.ts";
import { bypassesOf } from "./bypasses.ts";
import { type Comparison, nameOf, type Side } from "./comparison.ts";
import { missingFrom, type Policy, policyWeakenings } from "./policy.ts";

/**
 * The gates that one valid version has and the next has not, or has in a weaker form. Both may well meet every floor: this
 * is about what the graph asked for beyond it. Where it cannot tell which of two conditions is stricter, it says so.
 */
export function weakeningsIn(comparison: Comparison): Weakening[] {
  const skipped: string[] = [];
  const found = [...comparison.before.plan.nodes.values()].flatMap((old): Weakening[] => {
    if (old.toolbox?.runs)
      return comparison.successorsOf(old).flatMap((node) => ofCallApprovals(comparison, old, node));
    if (!old.gate) return [];
    const gate = comparison.after.plan.nodes.get(old.id);
    if (!gate?.gate) return [{ code: "gate_removed", nodeId: old.id, message: `The gate ${nameOf(old)} is gone.` }];
    const bypasses = bypassesOf(comparison, old, gate);
    if (!bypasses) skipped.push(gate.id);
    return [...ofGate(comparison, old, gate), ...(bypasses ?? [])];
  });
  const [nodeId] = skipped;
  if (nodeId === undefined) return found;
  const more = skipped.length > 1 ? ` and ${skipped.length - 1} more` : "";
  const message = `The graph is too large to look for new ways around the gate "${nodeId}"${more}. Read its changes instead.`;
  return [...found, { code: "gate_not_compared", nodeId, message }];
}

function ofGate(comparison: Comparison, old: PlannedNode, gate: PlannedNode): Weakening[] {
  const { before, after } = comparison;
  const { id: nodeId } = old;
  const calls = (old.gate?.covers ?? []).flatMap((id) => {
    const call = before.plan.nodes.get(id);
    if (after.plan.nodes.has(id)) return [id];
    return call ? comparison.successorsOf(call).map((node) => node.id) : [];
  });
  const uncovered = missingFrom(gate.gate?.covers, [...new Set(calls)]);
  return [
    ...policyWeakenings(before.configOf(nodeId), after.configOf(nodeId)),
    ...(uncovered.length > 0 ? [`no longer covers ${quoted(uncovered)}.`] : []),
  ].map((rest) => ({ code: "gate_weakened", nodeId, message: `The gate ${nameOf(gate)} ${rest}` }));
}

/** An agent asks for approvals itself: one policy for the node, and one for any of its tools. */
function ofCallApprovals({ before, after }: Comparison, old: PlannedNode, node: PlannedNode): Weakening[] {
  const { id: nodeId } = node;
  return [...(old.toolbox?.offers.byName.values() ?? [])].flatMap((offer): Weakening[] => {
    const now = node.toolbox?.runs && node.toolbox.offers.byName.get(offer.name);
    if (offer.kind !== "tool" || !offer.approval || now?.kind !== "tool") return [];
    const subject = `The approval of "${offer.tool}" in ${nameOf(node)}`;
    if (!now.approval) return [{ code: "gate_removed", nodeId, message: `${subject} is gone.` }];
    const narrowed = now.approval.onlyIfSensitive && !offer.approval.onlyIfSensitive;
    return [
      ...policyWeakenings(callPolicy(before, old.id, offer.tool), callPolicy(after, nodeId, offer.tool)),
      ...(narrowed ? ["is now asked only where the tool's floor demands one."] : []),
    ].map((rest) => ({ code: "gate_weakened", nodeId, message: `${subject} ${rest}` }));
  });
}

function callPolicy(side: Side, nodeId: string, tool: string): Policy {
  const { tools = [], approval } = side.configOf<{ tools?: unknown[]; approval?: Policy }>(nodeId);
  const own = tools.filter(isObject).find(({ name }) => name === tool)?.approval;
  return (own as Policy | undefined) ?? approval ?? {};
}
