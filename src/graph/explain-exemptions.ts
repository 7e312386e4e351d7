import type { ApprovalRule, Catalog, ToolInfo } from "../nodes/catalog.ts";
import type { Plan } from "./plan/types.ts";
import { proveApprovals } from "./proof/prove.ts";

/** Whether a run can reach a call without some approval. `unknown`: the graph is too involved to tell. */
export type Exemption = { answer: "yes"; path: string[] } | { answer: "no" | "unknown" };

/** Makes a rule into one that any gate meets. */
const ANYONE = { roles: [], users: [], quorum: 1, allowSelfApproval: true };

/**
 * Finds the paths that a `when` exempts, by asking the proof what it would refuse if there were no `when`. The plan
 * meets the real floor, so whatever is refused now is allowed only because of one.
 */
export function findExemptions(
  plan: Plan,
  catalog: Catalog,
  tool: ToolInfo,
): (nodeId: string) => { withoutApproval: Exemption; withoutRule: Exemption[] } {
  const refusedUnder = (rule: ApprovalRule): Map<string, Exemption> => {
    const found = new Map<string, Exemption>();
    const tools = new Map([[tool.name, { ...tool, approval: [{ ...rule, when: undefined }] }]]);
    proveApprovals(plan, { ...catalog, tools }, ({ nodeId = "", path }) => {
      found.set(nodeId, path ? { answer: "yes", path } : { answer: "unknown" });
    });
    return found;
  };
  const byRule = tool.approval.map((rule) => rule.when && refusedUnder(rule));
  const [first] = tool.approval;
  const byAnyone = first && byRule.every(Boolean) ? refusedUnder({ ...first, ...ANYONE }) : undefined;
  return (nodeId) => ({
    withoutApproval: byAnyone?.get(nodeId) ?? { answer: "no" },
    withoutRule: byRule.map((found) => found?.get(nodeId) ?? { answer: "no" }),
  });
}
