import type { Diagnostic } from "../../../schemas/diagnostic.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { graphError, nodeError, quoted } from "./diagnostics.ts";
import { isWithin, outgoing } from "./tree.ts";
import type { PlannedNode, Report } from "./types.ts";

/** Says where each container begins, and returns where the graph does. */
export function planStarts(nodes: PlannedNode[], named: string | undefined, report: Report): PlannedNode | undefined {
  // An edge into a container from outside has been reported, and says nothing of where that container begins.
  const edges = nodes
    .flatMap(outgoing)
    .filter(({ source, target }) => !target.parent || isWithin(source, target.parent));
  const entered = new Set(edges.map((edge) => edge.target));
  for (const node of nodes) {
    const { work, children } = node;
    if (work.mode === "lanes") node.initial = children;
    else if (work.mode === "sequence") {
      const start = findStart(children, work.start, entered, (code, message) => nodeError(node, code, message), report);
      node.initial = start ? [start] : [];
    } else {
      for (const child of children) {
        report(nodeError(child, "invalid_parent", `Its parent "${node.id}" is not a container. Name one that is.`));
      }
    }
  }
  const top = nodes.filter((node) => !node.parent);
  return findStart(top, named, entered, graphError, report);
}

function findStart(
  siblings: PlannedNode[],
  named: string | undefined,
  entered: Set<PlannedNode>,
  problem: (code: string, message: string) => Diagnostic,
  report: Report,
): PlannedNode | undefined {
  const [declared, ...others] = siblings.filter((node) => node.boundary === "start");
  for (const other of others) {
    report(nodeError(other, "multiple_starts", `"${declared?.id}" is already the start. Keep one of them.`));
  }
  if (declared && named !== undefined && named !== declared.id) {
    report(
      problem(
        "multiple_starts",
        `The start key names "${named}", but "${declared.id}" is of type start. Remove the key.`,
      ),
    );
  }
  if (declared) return declared;
  if (named !== undefined) {
    const node = siblings.find(({ id }) => id === named);
    const ids = siblings.map(({ id }) => id);
    const hint = didYouMean(named, ids) || " Name one of its own nodes.";
    if (!node) report(problem("unknown_node", `The start "${named}" is not a node at this level.${hint}`));
    return node;
  }
  const unentered = siblings.filter((node) => !entered.has(node));
  if (unentered.length === 1) return unentered[0];
  const fix = 'Add a node of type "start", or name one with the "start" key.';
  if (unentered.length === 0) report(problem("missing_start", `There is no node to begin at. ${fix}`));
  else {
    const candidates = quoted(unentered.map(({ id }) => id));
    report(problem("multiple_starts", `No edge enters ${candidates}, so any of them could be the start. ${fix}`));
  }
  return undefined;
}
