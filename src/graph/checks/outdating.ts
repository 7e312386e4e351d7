import { nodeWarning } from "../plan/diagnostics.ts";
import { argumentReads, gatesByCall, outgoing, writersByField } from "../plan/tree.ts";
import type { Plan, PlannedNode, Report } from "../plan/types.ts";
import { lanesOf, Rivals } from "../proof/rivals.ts";
import { choosers } from "./choosers.ts";
import { Paths } from "./paths.ts";

/**
 * Warns of writes between a gate and its call that the floor may allow but the author may not have meant: those that
 * change what the gate showed, and those that change a field by which the gate was chosen over another.
 */
export function checkOutdating(plan: Plan, report: Report): void {
  const covered = gatesByCall(plan);
  if (covered.size === 0) return;
  const paths = new Paths(plan);
  const writers = writersByField(plan);
  const tested = new Map([...plan.nodes.values()].map((node) => [node, testedFields(node)]));
  const findWriter = (field: string, test: (node: PlannedNode) => boolean): PlannedNode | undefined => {
    paths.spend(4 * (writers.get(field)?.length ?? 1));
    return writers.get(field)?.find(test);
  };

  for (const [call, gates] of covered) {
    const shown = argumentReads(call).filter((field) => writers.has(field));
    const routers = choosers(paths, call, gates);
    for (const gate of gates) {
      if (paths.isSpent) return;
      if (shown.length === 0 && !routers.get(gate)?.length) continue;
      const isBetween = between(paths, gate, call, gates);
      for (const field of shown) {
        const writer = findWriter(field, isBetween);
        if (!writer) continue;
        const message = `It can change "${field}" after "${gate.id}" has approved "${call.id}", which outdates that approval.`;
        report(nodeWarning(writer, "approval_outdated", `${message} Change it earlier, or lead back to that gate.`));
      }
      const deciding = (routers.get(gate) ?? []).flatMap((router) =>
        [...(tested.get(router) ?? [])].map((field) => [field, router] as const),
      );
      paths.spend(deciding.length);
      for (const [field, router] of new Map(deciding)) {
        if (!writers.has(field) || paths.isSpent) continue;
        const tests = (node: PlannedNode): boolean => node !== call && !!tested.get(node)?.has(field);
        const untested = paths.backward([call], tests);
        const writer = findWriter(
          field,
          (node) => (node === gate || isBetween(node)) && untested.has(node) && !tests(node),
        );
        if (!writer) continue;
        const message = `It can change "${field}" after "${router.id}" has used it to choose the approvers at "${gate.id}".`;
        report(nodeWarning(writer, "routing_outdated", `${message} Test the field again before "${call.id}".`));
      }
    }
  }
}

/** Whether a node can run while the gate's approval stands, and the call follow without the gate being asked again. */
function between(
  paths: Paths,
  gate: PlannedNode,
  call: PlannedNode,
  gates: PlannedNode[],
): (node: PlannedNode) => boolean {
  // Lanes start together, so to enter their container again is to go back to a gate in one of them.
  const returns = new Set([gate, ...lanesOf(gate).map(({ parent }) => parent)]);
  const covering = new Set(gates);
  paths.spend(gates.length);
  const after = paths.forward(approvedTargets(gate), (node) => {
    if (node === call || returns.has(node)) return [];
    // A refusal at another gate has taken the approval away already.
    return covering.has(node) ? approvedTargets(node) : undefined;
  });
  const before = paths.backward([call], (node) => returns.has(node));
  const beside = new Rivals([gate]);
  return (node) => node !== gate && node !== call && before.has(node) && (after.has(node) || !!beside.of(node));
}

function approvedTargets(gate: PlannedNode): PlannedNode[] {
  return gate.edges.get(gate.outcomes[0]?.name ?? "")?.map(({ target }) => target) ?? [];
}

function testedFields(node: PlannedNode): Set<string> {
  return new Set(outgoing(node).flatMap((edge) => edge.condition?.reads.map(([name = ""]) => name) ?? []));
}
