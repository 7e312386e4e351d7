import type { Diagnostic } from "../../../schemas/diagnostic.ts";
import { edgeError, nodeError } from "../plan/diagnostics.ts";
import { outgoing, writersByField } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode, Report } from "../plan/types.ts";
import { Rivals } from "../proof/rivals.ts";
import { Paths } from "./paths.ts";

/** A node's config reads a variable, or one of its edges does. */
interface Reader {
  node: PlannedNode;
  edge?: PlannedEdge;
}

/** Finds fields that are read before anything can have written them, and lanes that would overwrite each other. */
export function checkDataFlow(plan: Plan, report: Report): void {
  const all = [...plan.nodes.values()];
  const writers = writersByField(plan);
  for (const [field, nodes] of writers) {
    if (plan.state.field(field)?.reducer === "replace") checkConcurrentWrites(field, nodes, report);
    else checkSharedConversation(field, nodes, report);
  }
  // A node that could not be understood may write anything.
  if (all.some((node) => node.broken)) return;

  const paths = new Paths(plan);
  for (const [name, readers] of readersByVariable(all)) {
    const problem = unwritten(plan, name, writers.has(name));
    if (!problem || paths.isSpent) continue;
    const canBeSet = name === "error" ? afterError(all, paths) : afterWrite(name, writers.get(name) ?? [], paths);
    for (const { node, edge } of readers.filter((reader) => !canBeSet(reader))) {
      const [code, { severity, message }] = ["read_before_write", problem];
      report({ ...(edge ? edgeError(edge, code, message) : nodeError(node, code, message)), severity });
    }
  }
}

function readersByVariable(nodes: PlannedNode[]): Map<string, Reader[]> {
  const readers = new Map<string, Reader[]>();
  const add = (names: Iterable<string>, reader: Reader): void => {
    for (const name of new Set(names)) if (!readers.get(name)?.push(reader)) readers.set(name, [reader]);
  };
  for (const node of nodes) {
    add(node.reads, { node });
    for (const edge of outgoing(node)) add(edge.condition?.reads.map(([name = ""]) => name) ?? [], { node, edge });
  }
  return readers;
}

function afterError(nodes: PlannedNode[], paths: Paths): (reader: Reader) => boolean {
  const informed = paths.forward(nodes.flatMap((node) => node.edges.get("error") ?? []).map(({ target }) => target));
  return ({ node, edge }) => edge?.outcome === "error" || informed.has(node);
}

function afterWrite(name: string, writers: PlannedNode[], paths: Paths): (reader: Reader) => boolean {
  const informed = paths.forward(writers.flatMap((writer) => paths.next(writer)));
  const rivals = new Rivals(writers);
  return ({ node, edge }) => {
    const onOutcome = node.outcomes.find((outcome) => outcome.name === edge?.outcome)?.writes ?? [];
    const own = [...onOutcome, ...(node.writesMeanwhile ?? [])];
    // A container's edges are tried once its children have run.
    const place = edge && node.children.length > 0 ? edge.target : node;
    return informed.has(place) || rivals.of(node) !== undefined || own.some(({ field }) => field === name);
  };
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
  const rivals = new Rivals(writers);
  const node = writers.findLast((writer) => rivals.of(writer));
  if (!node) return;
  const clash = `It writes "${field}", and so does "${rivals.of(node)?.id}" in another lane, so one value would be lost.`;
  const fix = "Give each lane its own field, or give the field a reducer that combines them.";
  report(nodeError(node, "write_conflict", `${clash} ${fix}`));
}

/** Calls are read from the end of a conversation, so two lanes would run each other's, or run one twice. */
function checkSharedConversation(field: string, writers: PlannedNode[], report: Report): void {
  const callers = writers.filter(({ toolbox }) => toolbox?.conversation === field);
  const rivals = new Rivals(callers);
  const node = callers.findLast((caller) => rivals.of(caller));
  if (!node) return;
  const clash = `It keeps its calls in "${field}", and so does "${rivals.of(node)?.id}" in another lane.`;
  report(nodeError(node, "write_conflict", `${clash} Give each lane its own field in config.messages.`));
}
