import type { Variables } from "../../../expressions/types.ts";
import { Paths } from "../../../graph/checks/paths.ts";
import { reach } from "../../../graph/checks/reach.ts";
import { outgoing, writersByField } from "../../../graph/plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../../../graph/plan/types.ts";
import { attempt } from "../../../nodes/node-error.ts";

interface Change {
  /** The nodes at which the run stands, and their containers. */
  active: PlannedNode[];
  /** The fields that have been changed, and all values as they are now. */
  fields: string[];
  variables: Variables;
}

/** The nodes that changed values could have led a run through, and those that they certainly would have. */
export function routesAfter(plan: Plan, change: Change): { possible: Set<PlannedNode>; certain: Set<PlannedNode> } {
  const { active, fields, variables } = change;
  const leaves = active.filter(({ children }) => children.length === 0);
  const behind = new Paths(plan).backward(leaves, () => false);
  // What a gate writes is people's own, and follows from no other field.
  const written = [...writersByField(plan)]
    .map(([field, nodes]) => ({ field, writers: nodes.filter((node) => behind.has(node) && !node.gate) }))
    .filter(({ field, writers }) => writers.length > 0 && !fields.includes(field));
  const affected = reach(fields, (read) =>
    written.flatMap(({ field, writers }) => (writers.some(({ reads }) => reads.has(read)) ? [field] : [])),
  );
  // Nodes are not run again, so there is no telling what these would have held on another way.
  const unknown = new Set(["error", ...written.map(({ field }) => field)]);

  const holds = ({ source, condition }: PlannedEdge): boolean | undefined => {
    if (source.choosesEdge || source.overridesConditions) return undefined;
    if (!condition) return true;
    if (condition.reads.some(([name = ""]) => unknown.has(name))) return undefined;
    const verdict = attempt(() => condition.test(variables));
    return verdict.ok ? verdict.value : undefined;
  };
  const openAmong = (edges: PlannedEdge[]): PlannedNode[] => {
    const last = edges.findIndex((edge) => holds(edge) === true);
    return edges
      .slice(0, last < 0 ? undefined : last + 1)
      .flatMap((edge) => (holds(edge) === false ? [] : [edge.target]));
  };
  /** From where the run stands it finds its own way. */
  const onward = (node: PlannedNode, follows: (node: PlannedNode, outcome: string) => boolean): PlannedNode[] =>
    active.includes(node) ? [] : [...node.edges].flatMap(([on, edges]) => (follows(node, on) ? openAmong(edges) : []));
  const isAffected = (node: PlannedNode): boolean =>
    outgoing(node).some(({ condition }) => condition?.reads.some(([name = ""]) => affected.has(name))) ||
    (node.choosesEdge === true && [...node.reads].some((name) => affected.has(name)));
  const always = (): boolean => true;

  const passed = reach(plan.start ? [plan.start] : [], (node) => [...node.initial, ...onward(node, always)]);
  const turnings = [...passed].filter((node) => behind.has(node) && isAffected(node));
  const walk = (keep: (targets: PlannedNode[]) => PlannedNode[]): Set<PlannedNode> =>
    reach(
      turnings.flatMap((node) => keep(onward(node, (_, on) => goesWell(node, on) || dependsOn(node, on, affected)))),
      (node) => [...node.initial, ...keep(onward(node, goesWell))],
    );
  return {
    possible: walk((targets) => targets),
    certain: walk((targets) => (new Set(targets).size > 1 ? [] : targets)),
  };
}

function goesWell({ gate, outcomes, deadline }: PlannedNode, outcome: string): boolean {
  return gate ? outcome === outcomes[0]?.name : outcome !== "error" && outcome !== deadline?.outcome;
}

function dependsOn({ edges }: PlannedNode, outcome: string, fields: Set<string>): boolean {
  return (edges.get(outcome) ?? []).some(({ condition }) => condition?.reads.some(([name = ""]) => fields.has(name)));
}
