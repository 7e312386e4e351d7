import type { GraphEdge } from "../../../schemas/graph.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { compileCondition } from "../../expressions/condition.ts";
import type { TypeScope } from "../../expressions/types.ts";
import { edgeError, quoted } from "./diagnostics.ts";
import { edgeIds } from "./edge-ids.ts";
import { isLane, isWithin } from "./tree.ts";
import type { PlannedEdge, PlannedNode, Report } from "./types.ts";

/** Adds each edge to its source. One whose ends cannot be joined is reported and left out. */
export function planEdges(
  edges: GraphEdge[],
  nodes: ReadonlyMap<string, PlannedNode>,
  scope: TypeScope,
  report: Report,
): void {
  const ids = edgeIds(edges);
  const seen = new Set<string>();
  const planned = edges.flatMap((edge, index): PlannedEdge[] => {
    const id = ids[index] ?? "";
    const [source, target] = [nodes.get(edge.source), nodes.get(edge.target)];
    const fail = (code: string, message: string): void => report(edgeError({ id, source }, code, message));
    if (seen.has(id)) fail("duplicate_id", "Another edge has this id. Rename one.");
    seen.add(id);
    const condition = edge.condition === undefined ? undefined : compileCondition(edge.condition, scope);
    for (const { code, message } of condition?.problems ?? []) fail(code, message);
    for (const end of ["source", "target"] as const) {
      if (nodes.has(edge[end])) continue;
      const hint = didYouMean(edge[end], nodes.keys()) || " Add the node or remove the edge.";
      fail("unknown_node", `Its ${end} "${edge[end]}" does not exist.${hint}`);
    }
    if (!source || !target) {
      // The author has tried to handle this outcome, so it is not reported as forgotten too.
      if (source) source.broken = true;
      return [];
    }
    const outcome = edge.on ?? source.outcomes[0]?.name ?? "";
    const misplaced = placementProblem(source, target, outcome);
    if (misplaced) fail("invalid_edge", misplaced);
    else if (edge.on !== undefined && source.possibleOutcomes?.includes(outcome) === false) {
      fail("unknown_outcome", outcomeProblem(source, outcome));
    }
    return source.boundary === "end" ? [] : [{ id, index, label: edge.label, source, target, outcome, condition }];
  });
  for (const edge of [...planned.filter((edge) => edge.condition), ...planned.filter((edge) => !edge.condition)]) {
    if (!edge.source.edges.get(edge.outcome)?.push(edge)) edge.source.edges.set(edge.outcome, [edge]);
  }
}

function placementProblem(source: PlannedNode, target: PlannedNode, outcome: string): string | undefined {
  if (source.boundary === "end") return `"${source.id}" is an end, so no edge can leave it. Remove the edge.`;
  if (isLane(target)) return `"${target.id}" is a lane, which starts with "${target.parent.id}". Lead the edge there.`;
  if (target.parent && !isWithin(source.parent, target.parent)) {
    return `It enters "${target.parent.id}" from outside. Lead it to the container itself, which has its own start.`;
  }
  if (isLane(source) && outcome === source.outcomes[0]?.name) {
    return `"${source.id}" is a lane, so when it is done it waits for the join. Start the edge at "${source.parent.id}".`;
  }
  return undefined;
}

function outcomeProblem(source: PlannedNode, outcome: string): string {
  const names = source.possibleOutcomes ?? [];
  const hint = didYouMean(outcome, names) || ` As it is configured, its outcomes are ${quoted(names)}.`;
  return `"${source.id}" never ends with "${outcome}".${hint}`;
}
