import { didYouMean } from "../../../schemas/suggest.ts";
import type { Catalog } from "../../nodes/catalog.ts";
import { nodeError } from "../plan/diagnostics.ts";
import type { Plan, PlannedNode, Report } from "../plan/types.ts";

/** A gate covers calls that exist, whose arguments it can show, and asks for no less than their tools demand. */
export function checkGates(plan: Plan, catalog: Catalog | undefined, report: Report): void {
  const callers = [...plan.nodes.values()].filter((node) => node.call).map(({ id }) => id);
  for (const node of plan.nodes.values()) {
    for (const id of node.gate?.covers ?? []) {
      const covered = plan.nodes.get(id);
      if (covered?.call) checkCover(node, covered, catalog, report);
      else if (!covered?.broken) {
        const fault = covered ? "makes no tool call" : "does not exist";
        const hint = didYouMean(id, callers) || " Name the ids of tool nodes.";
        report(nodeError(node, "invalid_cover", `It covers "${id}", which ${fault}.${hint}`));
      }
    }
  }
}

function checkCover(gate: PlannedNode, covered: PlannedNode, catalog: Catalog | undefined, report: Report): void {
  const tool = catalog?.tools.get(covered.call?.tool ?? "");
  if (gate.gate?.allowSelfApproval && tool?.approval.some((rule) => !rule.allowSelfApproval)) {
    const message = `It allows self-approval, and the policy of the tool "${tool.name}" does not.`;
    report(nodeError(gate, "self_approval_not_allowed", `${message} Remove allowSelfApproval.`));
  }
  const answers = (gate.outcomes[0]?.writes ?? []).filter(({ field }) => !gate.gate?.editable.includes(field));
  const unstable = covered.call?.args.reads.find(
    ([name, key]) =>
      name === "error" ||
      (name === "run" && !["id", "requester", "requesterManager"].includes(String(key))) ||
      answers.some(({ field }) => field === name),
  );
  if (unstable) {
    const message = `Its arguments read ${unstable.join(".")}, which can change after "${gate.id}" has shown them.`;
    report(nodeError(covered, "unstable_arguments", `${message} Read a field that is set before the gate instead.`));
  }
}
