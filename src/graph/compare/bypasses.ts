import type { Weakening } from "../../../schemas/weakening.ts";
import { compileCondition } from "../../expressions/condition.ts";
import { compileTemplate } from "../../expressions/template.ts";
import { quoted } from "../plan/diagnostics.ts";
import type { PlannedNode } from "../plan/types.ts";
import { type Comparison, nameOf, type Side } from "./comparison.ts";
import { nodesBehind } from "./guarded.ts";
import type { Policy } from "./policy.ts";
import { changedSources, type Sources, sourcesOfChoices, sourcesOfFields } from "./sources.ts";
import { WaysAround } from "./ways-around.ts";

/** How runs may now get past a gate, or past some of its people. Undefined if the allowance ran out first. */
export function bypassesOf(comparison: Comparison, old: PlannedNode, gate: PlannedNode): Weakening[] | undefined {
  const { before, after } = comparison;
  const size = before.plan.nodes.size + after.plan.nodes.size;
  if (!comparison.spend(size)) return undefined;
  const [was, is] = [new WaysAround(before.plan, old), new WaysAround(after.plan, gate)];
  const covers = old.gate?.covers ?? [];
  const behind = nodesBehind(old, was.leadingTo(old));
  // A gate cannot cover a child run or an agent, and one that covers nothing guards whatever follows it.
  const guards = (node: PlannedNode): boolean =>
    node.call && covers.length > 0 ? covers.includes(node.id) : behind.has(node);
  const waysTo = (targets: PlannedNode[]): string[] => {
    const opened = new Set<string>();
    const messages = new Set<string>();
    for (const target of targets.filter((node) => !was.reaches(node) || guards(node))) {
      for (const now of comparison.successorsOf(target)) {
        if (!comparison.spend(1)) return [];
        if (!is.reaches(now)) continue;
        if (!was.reaches(target)) opened.add(now.label ?? now.id);
        else if (comparison.spend(size)) {
          const change = changeBetween(choicesOf(before, was, target), choicesOf(after, is, now));
          if (change)
            messages.add(`More runs may reach ${nameOf(now)} without the approval of ${nameOf(gate)}: ${change}`);
        }
      }
    }
    if (opened.size === 0) return [...messages];
    return [`${quoted([...opened])} can now be reached without the approval of ${nameOf(gate)}.`, ...messages];
  };
  let found = waysTo(
    [...before.plan.nodes.values()].filter(({ call, child, toolbox }) => call ?? child ?? toolbox?.runs),
  );
  // Whoever started the run may act on how it ends.
  if (found.length === 0 && covers.length === 0)
    found = waysTo(before.plan.top.filter(({ boundary }) => boundary === "end"));
  if (!comparison.spend(0)) return undefined;

  const nodeId = gate.id;
  const asking = changedSources(sourcesOfPeople(before, was, old), sourcesOfPeople(after, is, gate));
  const message = `The gate ${nameOf(gate)} may ask other or fewer people: whom it asks ${dependsOn(asking)}`;
  return [
    ...(asking.length > 0 ? [{ code: "gate_weakened" as const, nodeId, message }] : []),
    ...found.map((message): Weakening => ({ code: "gate_bypassed", nodeId, message })),
  ];
}

interface Choices {
  edges: ReturnType<WaysAround["choicesTo"]>;
  sources: Sources;
}

function choicesOf(side: Side, ways: WaysAround, node: PlannedNode): Choices {
  const edges = ways.choicesTo(node);
  return { edges, sources: sourcesOfChoices(side, [...edges.values()], ways.before(node)) };
}

function changeBetween(was: Choices, is: Choices): string | undefined {
  const edges = [...is.edges].flatMap(([key, { id }]) => (was.edges.has(key) ? [] : [id]));
  if (edges.length > 0) return `the way around it has changed at ${quoted(edges)}.`;
  const sources = changedSources(was.sources, is.sources);
  return sources.length > 0 ? `the way around it ${dependsOn(sources)}` : undefined;
}

/** What settles which of a gate's stages are asked, and who their users are. */
function sourcesOfPeople(side: Side, ways: WaysAround, gate: PlannedNode): Sources {
  const { scope } = side.plan.state;
  const policy = side.configOf<Policy>(gate.id);
  const stages = policy.stages ?? [policy];
  const reads = [
    ...stages.flatMap(({ when }) => (when === undefined ? [] : compileCondition(when, scope).reads)),
    ...[...stages, policy.escalate ?? []].flat().flatMap(({ users = [] }) => compileTemplate(users, scope).reads),
  ];
  return sourcesOfFields(
    side,
    reads.map(([name = ""]) => name),
    ways.before(gate),
  );
}

function dependsOn(sources: string[]): string {
  return `depends on ${sources.join(" and ")}, which ${sources.length > 1 ? "are" : "is"} now set up or filled differently.`;
}
