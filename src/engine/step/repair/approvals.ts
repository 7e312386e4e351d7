import type { Diagnostic } from "../../../../schemas/diagnostic.ts";
import { canonicalJson, own } from "../../../../schemas/json.ts";
import { Paths } from "../../../graph/checks/paths.ts";
import { nodeError } from "../../../graph/plan/diagnostics.ts";
import type { Plan } from "../../../graph/plan/types.ts";
import { stagesConfig } from "../../../nodes/approval-stages.ts";
import { activeNodes } from "../drive.ts";
import type { WorkingRun } from "../working-run.ts";
import type { Counterpart } from "./counterparts.ts";

/** The expressions by which a gate chooses its stages and people. Its planned stages do not show them. */
export function choiceOfPeople({ graph }: Plan, gateId: string): string {
  const config = stagesConfig.loose().parse(graph.nodes.find(({ id }) => id === gateId)?.config ?? {});
  const groups = [...(config.stages ?? [config]), ...[config.escalate ?? []].flat()];
  return canonicalJson(groups.map((group) => [group.users ?? null, "when" in group ? group.when : null]));
}

/**
 * The sensitive calls whose grants a migration has dropped, and that the run could reach without coming to their gates
 * again. The proof knows only the floor, and a graph's own gate may ask for more.
 */
export function lostApprovals(old: WorkingRun, run: WorkingRun, counterpart: Counterpart): Diagnostic[] {
  const { plan } = run.program;
  const leaves = activeNodes(run).filter(({ children }) => children.length === 0);
  return Object.values(old.context.grants)
    .flat()
    .flatMap(({ nodeId, gateId, requestId }) => {
      const node = counterpart(nodeId);
      if (!node?.call || !run.around.catalog.tools.get(node.call.tool)?.approval.length) return [];
      if (own(run.context.grants, node.key)?.some((kept) => kept.requestId === requestId)) return [];
      const covering = [...plan.nodes.values()].filter(({ gate }) => gate?.covers.includes(node.id));
      // While its own gate is there, another one on the way does not stand in for it.
      const same = covering.filter((gate) => gate === counterpart(gateId));
      const gates = same.length > 0 ? same : covering;
      const ungated = new Paths(plan).forward(leaves, (next) => (gates.includes(next) ? [] : undefined));
      if (gates.length === 0 || !ungated.has(node)) return [];
      const lost = "Its approval does not hold in the new version, and the run is past the gate.";
      return nodeError(node, "approval_required", `${lost} Let the run make the call first.`);
    });
}
