import { nodeWarning } from "../plan/diagnostics.ts";
import { areConcurrent, argumentReads, gatesByCall, outgoing, writersByField } from "../plan/tree.ts";
import type { Plan, PlannedNode, Report } from "../plan/types.ts";
import { reach, successors } from "./reach.ts";

type Walk = (from: PlannedNode[], stopAt: (node: PlannedNode) => boolean) => Set<PlannedNode>;

/** Comparing the ways into each pair of gates is quadratic, and only ever yields a warning. */
const MAX_GATES_COMPARED = 32;

/**
 * Warns of writes between a gate and its call that the floor may allow but the author may not have meant: those that
 * change what the gate showed, and those that change a field by which the gate was chosen over another.
 */
export function checkOutdating(plan: Plan, report: Report): void {
  const writers = writersByField(plan);
  const { forward, backward } = walks(plan);
  for (const [call, gates] of gatesByCall(plan)) {
    const routers =
      gates.length > 1 && gates.length <= MAX_GATES_COMPARED ? choosers(call, gates, backward) : undefined;
    const shown = argumentReads(call).filter((field) => writers.has(field));
    for (const gate of gates) {
      if (shown.length === 0 && !routers?.get(gate)?.length) continue;
      const approved = gate.edges.get(gate.outcomes[0]?.name ?? "")?.map(({ target }) => target) ?? [];
      const after = forward(approved, (node) => node === gate || node === call);
      const before = backward([call], (node) => node === gate);
      const isBetween = (node: PlannedNode): boolean =>
        node !== gate && node !== call && before.has(node) && (after.has(node) || areConcurrent(node, gate));

      for (const field of shown) {
        const writer = writers.get(field)?.find(isBetween);
        if (!writer) continue;
        const message = `It can change "${field}" after "${gate.id}" has approved "${call.id}", which outdates that approval.`;
        report(nodeWarning(writer, "approval_outdated", `${message} Change it earlier, or lead back to that gate.`));
      }
      for (const router of routers?.get(gate) ?? []) {
        const untested = new Map<string, Set<PlannedNode>>();
        for (const field of testedFields(router)) {
          if (writers.has(field))
            untested.set(
              field,
              backward([call], (node) => testedFields(node).includes(field)),
            );
        }
        for (const [field, nodes] of untested) {
          const reachesCall = (node: PlannedNode): boolean => nodes.has(node) && !testedFields(node).includes(field);
          const writer = writers.get(field)?.find((node) => (node === gate || isBetween(node)) && reachesCall(node));
          if (!writer) continue;
          const message = `It can change "${field}" after "${router.id}" has used it to choose the approvers at "${gate.id}".`;
          report(nodeWarning(writer, "routing_outdated", `${message} Test the field again before "${call.id}".`));
        }
      }
    }
  }
}

/** For each gate, the nodes whose conditions send a run either to it or to another of these gates. */
function choosers(call: PlannedNode, gates: PlannedNode[], backward: Walk): Map<PlannedNode, PlannedNode[]> {
  const approaches = gates.map((gate) => {
    const isOther = (node: PlannedNode): boolean => node === call || (node !== gate && gates.includes(node));
    return { gate, nodes: new Set([...backward([gate], isOther)].filter((node) => !isOther(node))) };
  });
  const leadsToAny = new Set(approaches.flatMap(({ nodes }) => [...nodes]));
  return new Map(
    approaches.map(({ gate, nodes }) => {
      const chooses = (node: PlannedNode): boolean =>
        node !== gate &&
        [...node.edges.values()].some(
          (edges) =>
            edges[0]?.condition &&
            edges.some(({ target }) => nodes.has(target)) &&
            edges.some(({ target }) => !nodes.has(target) && leadsToAny.has(target)),
        );
      return [gate, [...nodes].filter(chooses)];
    }),
  );
}

function testedFields(node: PlannedNode): string[] {
  return outgoing(node).flatMap((edge) => edge.condition?.reads.map(([name = ""]) => name) ?? []);
}

function walks(plan: Plan): { forward: Walk; backward: Walk } {
  const next = new Map([...plan.nodes.values()].map((node) => [node, successors(node)]));
  const previous = new Map([...next.keys()].map((node): [PlannedNode, PlannedNode[]] => [node, []]));
  for (const [node, targets] of next) for (const target of targets) previous.get(target)?.push(node);
  const along =
    (links: typeof next): Walk =>
    (from, stopAt) =>
      reach(from, (node) => (stopAt(node) ? [] : (links.get(node) ?? [])));
  return { forward: along(next), backward: along(previous) };
}
