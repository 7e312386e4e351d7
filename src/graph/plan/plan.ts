import type { Graph } from "../../../schemas/graph.ts";
import { declaredFields, impliedFields } from "../state/fields.ts";
import { StateModel } from "../state/model.ts";
import { readConfigs } from "./configs.ts";
import { planEdges } from "./edges.ts";
import { planNodes } from "./nodes.ts";
import { planStarts } from "./starts.ts";
import type { Plan, PlanOptions, Report } from "./types.ts";

/** Resolves a graph, reporting what is wrong with each part by itself. A published version plans without a report. */
export function planGraph(graph: Graph, options: PlanOptions, report: Report = () => {}): Plan {
  const configured = readConfigs(graph.nodes, report);
  const fields = graph.stateSchema
    ? declaredFields(graph.stateSchema, report)
    : impliedFields(
        [...configured.values()].flatMap(({ kind, config }) =>
          config === undefined ? [] : (kind?.impliedFields?.(config, graph) ?? []),
        ),
      );
  const state = new StateModel(fields, !graph.stateSchema, options.limits);
  const nodes = planNodes(configured, { ...options, graph, state, report });
  planEdges(graph.edges ?? [], nodes, state.scope, report);
  const all = [...nodes.values()];
  return {
    graph,
    state,
    nodes,
    top: all.filter((node) => !node.parent),
    start: planStarts(all, graph.start, report),
    maxSteps: graph.maxSteps ?? options.limits.defaultMaxSteps,
  };
}
