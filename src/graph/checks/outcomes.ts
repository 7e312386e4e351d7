import { edgeError, nodeError, nodeWarning } from "../plan/diagnostics.ts";
import { isLane } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode, Report } from "../plan/types.ts";
import { Coverage } from "../proof/coverage.ts";
import { hasFaultyCondition } from "../proof/misread.ts";
import { isNear, meantByLooseEdges } from "./misspelt.ts";

/** Every outcome needs somewhere to go, whatever the values are. */
export function checkOutcomes(plan: Plan, report: Report): void {
  const coverage = new Coverage(plan.state);
  const { sources } = meantByLooseEdges(plan);
  for (const node of plan.nodes.values()) {
    if (node.broken || sources.has(node)) continue;
    const unknown = [...node.edges.keys()].filter((on) => !node.outcomes.some(({ name }) => name === on));
    node.outcomes.forEach(({ name, optional }, index) => {
      const edges = node.edges.get(name);
      if (edges) {
        if (index > 0 || !node.choosesEdge) checkAmbiguity(edges, report);
        const isJudged = edges.every((edge) => edge.condition && !hasFaultyCondition(plan, edge));
        if (isJudged) checkFallback(coverage, edges, report);
      } else if (!optional && !(index === 0 && isLane(node)) && !unknown.some((on) => isNear(on, name))) {
        report(nodeError(node, "unhandled_outcome", `Its outcome "${name}" leads nowhere. ${addEdge(node, name)}`));
      }
    });
  }
}

function checkAmbiguity(edges: PlannedEdge[], report: Report): void {
  const [fallback, ...unreachable] = edges.filter((edge) => !edge.condition);
  for (const edge of unreachable) {
    const reason = `It is never taken: "${fallback?.id}" also has no condition, and a run follows one edge.`;
    report(edgeError(edge, "ambiguous_edges", `${reason} Give one of them a condition.`));
  }
}

function checkFallback(coverage: Coverage, edges: PlannedEdge[], report: Report): void {
  const [first] = edges;
  const gap = coverage.gap(edges);
  if (!first || !gap) return;
  const { source, outcome } = first;
  const values = Object.entries(gap.example).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
  const when = values.length > 0 ? `, as with ${values.join(" and ")}` : "";
  const message = `Its outcome "${outcome}" leads nowhere if no condition holds${when}. ${addEdge(source, outcome)}`;
  report((gap.certain ? nodeError : nodeWarning)(source, "missing_fallback", message));
}

function addEdge(node: PlannedNode, outcome: string): string {
  const on = outcome === "done" ? "" : `, "on": "${outcome}"`;
  return `Add an edge { "source": "${node.id}", "target": ...${on} }.`;
}
