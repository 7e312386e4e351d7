import type { Analysis, Protection } from "../../schemas/design.ts";
import type { Catalog } from "../nodes/catalog.ts";
import { outcomesOf } from "./describe-kinds.ts";
import { explainPlan } from "./explain.ts";
import type { Plan } from "./plan/types.ts";

/** What an editor needs of a plan, which may be that of a graph with errors. */
export function outlineOf({ nodes, state }: Plan): Pick<Analysis, "nodes" | "variables"> {
  return {
    nodes: [...nodes.values()].map((node) => ({ id: node.id, outcomes: outcomesOf(node) })),
    variables: [...state.scope.variables].map(([name, schema]) => ({ name, schema, isField: state.fields.has(name) })),
  };
}

/** Every sensitive call that a valid plan can make, with what stands before it. */
export function protectionsOf(plan: Plan, catalog: Catalog): Protection[] {
  const gated = explainPlan(plan, catalog).tools.flatMap(({ name, calls }) =>
    calls.map(({ nodeId, gates, withoutApproval }) => ({
      nodeId,
      tool: name,
      perCall: false,
      gates: gates.map(({ nodeId, stages }) => ({ nodeId, stages })),
      exemptPath: withoutApproval.answer === "yes" ? withoutApproval.path : null,
    })),
  );
  const proposed = [...plan.nodes.values()].flatMap(({ id, toolbox }) =>
    [...(toolbox?.runs ? toolbox.offers.byName.values() : [])].flatMap((offer) =>
      offer.kind === "tool" && catalog.tools.get(offer.tool)?.approval.length
        ? [{ nodeId: id, tool: offer.tool, perCall: true, gates: [], exemptPath: null }]
        : [],
    ),
  );
  return [...gated, ...proposed];
}
