import type { Stage } from "../../schemas/approval.ts";
import type { ApprovalRule, Catalog, ToolInfo } from "../nodes/catalog.ts";
import type { Offer } from "../nodes/chat/offers.ts";
import type { GraphReference } from "../nodes/kind.ts";
import { admitsOnly } from "../nodes/stage.ts";
import { type Exemption, findExemptions } from "./explain-exemptions.ts";
import { gatesByCall } from "./plan/tree.ts";
import type { Plan, PlannedNode } from "./plan/types.ts";

/** Who must approve each sensitive call of one graph. It is plain JSON. */
export interface Explanation {
  id: string;
  tools: ExplainedTool[];
  /** The graphs that its nodes run. Grants do not cross into a child, so each has an explanation of its own. */
  children: (GraphReference & { nodeId: string })[];
}

export interface ExplainedTool {
  name: string;
  floor: (Stage & { when: string | null; allowSelfApproval: boolean })[];
  calls: ExplainedCall[];
  /** The nodes in which a model may call it. Each such call that the floor applies to opens a request of its own. */
  agents: string[];
}

export interface ExplainedCall {
  nodeId: string;
  gates: ExplainedGate[];
  /** Whether a run can make the call with no approval at all, because every `when` is ruled out. */
  withoutApproval: Exemption;
  /** For each rule of the floor, whether a run can make the call without meeting it, because its `when` is ruled out. */
  withoutRule: Exemption[];
}

export interface ExplainedGate {
  nodeId: string;
  stages: Stage[];
  allowSelfApproval: boolean;
  /** Indexes of the rules that it can meet. */
  meets: number[];
}

/** Explains a plan that is valid under this catalog. */
export function explainPlan(plan: Plan, catalog: Catalog): Explanation {
  const nodes = [...plan.nodes.values()];
  const callsOf = (tool: ToolInfo): PlannedNode[] => nodes.filter(({ call }) => call?.tool === tool.name);
  const agentsOf = (tool: ToolInfo): PlannedNode[] =>
    nodes.filter((node) => runnableOffers(node).some((offer) => offer.kind === "tool" && offer.tool === tool.name));
  const tools = [...catalog.tools.values()].filter(
    (tool) => tool.approval.length > 0 && callsOf(tool).length + agentsOf(tool).length > 0,
  );
  const gatesOf = gatesByCall(plan);
  return {
    id: plan.graph.id,
    tools: tools.map((tool) => {
      const exemptionsOf = findExemptions(plan, catalog, tool);
      return {
        name: tool.name,
        floor: tool.approval.map(({ when, ...rule }) => ({ ...rule, when: when?.source ?? null })),
        calls: callsOf(tool).map((node) => ({
          nodeId: node.id,
          gates: (gatesOf.get(node) ?? []).map((gate) => explainGate(gate, tool.approval)),
          ...exemptionsOf(node.id),
        })),
        agents: agentsOf(tool).map(({ id }) => id),
      };
    }),
    children: nodes.flatMap((node) =>
      [node.child ?? [], ...runnableOffers(node).filter((offer) => offer.kind === "graph")]
        .flat()
        .map(({ graph, version }) => ({ nodeId: node.id, graph, version })),
    ),
  };
}

function runnableOffers({ toolbox }: PlannedNode): Offer[] {
  return toolbox?.runs ? [...toolbox.offers.byName.values()] : [];
}

function explainGate({ id, gate }: PlannedNode, floor: ApprovalRule[]): ExplainedGate {
  const { stages = [], allowSelfApproval = false } = gate ?? {};
  const meets = floor.flatMap((rule, index) =>
    stages.some((stage) => admitsOnly(stage, rule) && stage.quorum >= rule.quorum) ? [index] : [],
  );
  return { nodeId: id, stages, allowSelfApproval, meets };
}
