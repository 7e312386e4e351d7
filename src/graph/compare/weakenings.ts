import type { Weakening } from "../../../schemas/design.ts";
import { isObject } from "../../../schemas/json.ts";
import { quoted } from "../plan/diagnostics.ts";
import type { Plan, PlannedNode } from "../plan/types.ts";
import { nodesBehind, successorsOf } from "./guarded.ts";
import { missingFrom, type Policy, policyWeakenings } from "./policy.ts";
import { WaysAround } from "./ways-around.ts";

/**
 * The gates that one valid plan has and the next has not, or has in a weaker form. Both may well meet every floor: this
 * is about what the graph asked for beyond it. Where it cannot tell which of two conditions is stricter, it says so.
 */
export function weakeningsBetween(before: Plan, after: Plan): Weakening[] {
  return [...before.nodes.values()].flatMap((old) => {
    if (old.gate) return ofGate(before, after, old);
    if (!old.toolbox?.runs) return [];
    return successorsOf(before, after, old).flatMap((node) => ofCallApprovals(before, after, old, node));
  });
}

function ofGate(before: Plan, after: Plan, old: PlannedNode): Weakening[] {
  const { id: nodeId } = old;
  const gate = after.nodes.get(nodeId);
  const subject = `The gate ${nameOf(gate ?? old)}`;
  if (!gate?.gate) return [{ code: "gate_removed", nodeId, message: `The gate ${nameOf(old)} is gone.` }];
  const calls = (old.gate?.covers ?? []).flatMap((id) => {
    const call = before.nodes.get(id);
    if (after.nodes.has(id)) return [id];
    return call ? successorsOf(before, after, call).map((node) => node.id) : [];
  });
  const uncovered = missingFrom(gate.gate.covers, [...new Set(calls)]);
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
  const covers = old.gate?.covers ?? [];
  const behind = nodesBehind(old, was.leadingTo(old));
  // A gate cannot cover a child run or an agent, and one that covers nothing guards whatever follows it.
  const guards = (node: PlannedNode): boolean =>
    node.call && covers.length > 0 ? covers.includes(node.id) : behind.has(node);
  const waysTo = (targets: PlannedNode[]): string[] => {
    const opened = new Set<string>();
    const messages = new Set<string>();
    for (const target of targets.filter((node) => !was.reaches(node) || guards(node))) {
      for (const now of successorsOf(before, after, target).filter((node) => is.reaches(node))) {
        if (!was.reaches(target)) opened.add(now.label ?? now.id);
        else {
          const known = was.choicesTo(target);
          const changed = [...is.choicesTo(now)].flatMap(([key, { id }]) => (known.has(key) ? [] : [id]));
          const doubt = `More runs may reach ${nameOf(now)} without the approval of ${nameOf(gate)}`;
          if (changed.length > 0) messages.add(`${doubt}: the way around it has changed at ${quoted(changed)}.`);
        }
      }
    }
    if (opened.size === 0) return [...messages];
    return [`${quoted([...opened])} can now be reached without the approval of ${nameOf(gate)}.`, ...messages];
  };
  const found = waysTo([...before.nodes.values()].filter(({ call, child, toolbox }) => call ?? child ?? toolbox?.runs));
  // Whoever started the run may act on how it ends.
  return found.length > 0 || covers.length > 0
    ? found
    : waysTo(before.top.filter(({ boundary }) => boundary === "end"));
}

/** An agent asks for approvals itself: one policy for the node, and one for any of its tools. */
function ofCallApprovals(before: Plan, after: Plan, old: PlannedNode, node: PlannedNode): Weakening[] {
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
