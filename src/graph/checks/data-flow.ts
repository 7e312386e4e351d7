import type { Diagnostic } from "../../../schemas/diagnostic.ts";
import { edgeError, nodeError } from "../plan/diagnostics.ts";
import { areConcurrent, outgoing, writersByField } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode, Report } from "../plan/types.ts";
import { reach, successors } from "./reach.ts";

/** Finds fields that are read before anything can have written them, and lanes that would overwrite each other. */
export function checkDataFlow(plan: Plan, report: Report): void {
  const all = [...plan.nodes.values()];
  const writers = writersByField(plan);
  for (const [field, nodes] of writers) {
    if (plan.state.field(field)?.reducer === "replace") checkConcurrentWrites(field, nodes, report);
  }
  // A node that could not be understood may write anything.
  if (all.some((node) => node.broken)) return;

  const next = new Map(all.map((node) => [node, successors(node)]));
  const downstream = (from: PlannedNode[]): Set<PlannedNode> => reach(from, (node) => next.get(node) ?? []);
  const errorEdges = all.flatMap((node) => node.edges.get("error") ?? []);
  const informed = new Map([["error", downstream(errorEdges.map((edge) => edge.target))]]);

  const canBeSet = (name: string, node: PlannedNode, edge?: PlannedEdge): boolean => {
    const sources = writers.get(name) ?? [];
    const own = node.outcomes.find((outcome) => outcome.name === edge?.outcome)?.writes;
    if (own?.some(({ field }) => field === name) || (name === "error" && edge?.outcome === "error")) return true;
    if (!informed.has(name)) informed.set(name, downstream(sources.flatMap((source) => next.get(source) ?? [])));
    // A container's edges are tried once its children have run.
    if (informed.get(name)?.has(edge && node.children.length > 0 ? edge.target : node)) return true;
    return sources.some((source) => areConcurrent(source, node));
  };
  const check = (name: string, node: PlannedNode, edge?: PlannedEdge): void => {
    const problem = unwritten(plan, name, writers.has(name));
    if (!problem || canBeSet(name, node, edge)) return;
    const { severity, message } = problem;
    report({
      ...(edge ? edgeError(edge, "read_before_write", message) : nodeError(node, "read_before_write", message)),
      severity,
    });
  };
  for (const node of all) {
    for (const name of node.reads) check(name, node);
    for (const edge of outgoing(node)) {
      for (const name of new Set(edge.condition?.reads.map(([root = ""]) => root))) check(name, node, edge);
    }
  }
}

/** What to say if a variable is read with no write before it, or nothing if that is in order. */
function unwritten(plan: Plan, name: string, isWritten: boolean): Pick<Diagnostic, "severity" | "message"> | undefined {
  if (name === "error") {
    return { severity: "error", message: 'It reads "error", but no error edge leads here. Read it after one.' };
  }
  const field = plan.state.field(name);
  if (!field || field.required || field.default !== null) return undefined;
  const message = `It reads "${name}" before any node can have written it`;
  if (field.internal) return { severity: "error", message: `${message}. Write it earlier, or give it a default.` };
  if (!isWritten) return undefined;
  const fix = "Write it earlier, give it a default, or make it required.";
  return { severity: "warning", message: `${message}, so it is null unless the caller sets it. ${fix}` };
}

function checkConcurrentWrites(field: string, writers: PlannedNode[], report: Report): void {
  const inLanes = writers.filter((node) => node.parent);
  for (const [index, node] of inLanes.entries()) {
    const rival = inLanes.find((other, place) => place < index && areConcurrent(node, other));
    if (!rival) continue;
    const fix = "Give each lane its own field, or give the field a reducer that combines them.";
    const message = `It writes "${field}", and so does "${rival.id}" in another lane, so one value would be lost. ${fix}`;
    report(nodeError(node, "write_conflict", message));
    return;
  }
}
