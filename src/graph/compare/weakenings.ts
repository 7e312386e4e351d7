import type { Weakening } from "../../../schemas/design.ts";
import { isObject } from "../../../schemas/json.ts";
import { quoted } from "../plan/diagnostics.ts";
import type { Plan, PlannedNode } from "../plan/types.ts";
import { missingFrom, type Policy, policyWeakenings } from "./policy.ts";
import { WaysAround } from "./ways-around.ts";

/**
 * The gates that one valid plan has and the next has not, or has in a weaker form. Both may well meet every floor: this
 * is about what the graph asked for beyond it. Where it cannot tell which of two conditions is stricter, it says so.
 */
export function weakeningsBetween(before: Plan, after: Plan): Weakening[] {
  return [...before.nodes.values()].flatMap((old) => {
    if (old.gate) return ofGate(before, after, old);
    return old.toolbox?.runs ? ofCallApprovals(before, after, old) : [];
  });
}

function ofGate(before: Plan, after: Plan, old: PlannedNode): Weakening[] {
  const { id: nodeId } = old;
  const gate = after.nodes.get(nodeId);
  const subject = `The gate ${nameOf(gate ?? old)}`;
  if (!gate?.gate) return [{ code: "gate_removed", nodeId, message: `The gate ${nameOf(old)} is gone.` }];
  const uncovered = missingFrom(gate.gate.covers, old.gate?.covers).filter((id) => after.nodes.has(id));
  const weakened = [
    ...policyWeakenings(configOf(before, nodeId), configOf(after, nodeId)),
    ...(uncovered.length > 0 ? [`no longer covers ${quoted(uncovered)}.`] : []),
  ];
  return [
    ...weakened.map((rest): Weakening => ({ code: "gate_weakened", nodeId, message: `${subject} ${rest}` })),
    ...bypasses(before, after, old, gate).map((message): Weakening => ({ code: "gate_bypassed", nodeId, message })),
  ];
}

function bypasses(before: Plan, after: Plan, old: PlannedNode, gate: PlannedNode): string[] {
  const [was, is] = [new WaysAround(before, old), new WaysAround(after, gate)];
  const actors = [...before.nodes.values()].filter(({ call, child, toolbox }) => call ?? child ?? toolbox?.runs);
  const opened: string[] = [];
  const messages: string[] = [];
  for (const actor of actors) {
    const now = after.nodes.get(actor.id);
    if (!now || !is.reaches(now)) continue;
    if (!was.reaches(actor)) opened.push(now.label ?? now.id);
    else if (old.gate?.covers.includes(actor.id)) {
      const known = was.choicesTo(actor);
      const changed = [...is.choicesTo(now)].flatMap(([key, { id }]) => (known.has(key) ? [] : [id]));
      const doubt = `More runs may reach ${nameOf(now)} without the approval of ${nameOf(gate)}`;
      if (changed.length > 0) messages.push(`${doubt}: the way around it has changed at ${quoted(changed)}.`);
    }
  }
  if (opened.length === 0) return messages;
  return [`${quoted(opened)} can now be reached without the approval of ${nameOf(gate)}.`, ...messages];
}

/** An agent asks for approvals itself: one policy for the node, and one for any of its tools. */
function ofCallApprovals(before: Plan, after: Plan, old: PlannedNode): Weakening[] {
  const { id: nodeId } = old;
  const node = after.nodes.get(nodeId);
  return [...(old.toolbox?.offers.byName.values() ?? [])].flatMap((offer): Weakening[] => {
    const now = node?.toolbox?.runs && node.toolbox.offers.byName.get(offer.name);
    if (offer.kind !== "tool" || !offer.approval || now?.kind !== "tool") return [];
    const subject = `The approval of "${offer.tool}" in ${nameOf(old)}`;
    if (!now.approval) return [{ code: "gate_removed", nodeId, message: `${subject} is gone.` }];
    const narrowed = now.approval.onlyIfSensitive && !offer.approval.onlyIfSensitive;
    return [
      ...policyWeakenings(callPolicy(before, nodeId, offer.tool), callPolicy(after, nodeId, offer.tool)),
      ...(narrowed ? ["is now asked only where the tool's floor demands one."] : []),
    ].map((rest) => ({ code: "gate_weakened", nodeId, message: `${subject} ${rest}` }));
  });
}

function callPolicy(plan: Plan, nodeId: string, tool: string): Policy {
  const { tools = [], approval } = configOf<{ tools?: unknown[]; approval?: Policy }>(plan, nodeId);
  const own = tools.filter(isObject).find(({ name }) => name === tool)?.approval;
  return (own as Policy | undefined) ?? approval ?? {};
}

function configOf<Config = Policy>({ graph }: Plan, nodeId: string): Config {
  return (graph.nodes.find(({ id }) => id === nodeId)?.config ?? {}) as Config;
}

function nameOf({ id, label }: PlannedNode): string {
  return `"${label ?? id}"`;
}
