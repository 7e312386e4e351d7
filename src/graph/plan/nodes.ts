import type { Graph } from "../../../schemas/graph.ts";
import { type JsonSchema, own } from "../../../schemas/json.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { compileCondition } from "../../expressions/condition.ts";
import { compileTemplate, compileText } from "../../expressions/template.ts";
import type { Compiled, TypeScope } from "../../expressions/types.ts";
import type { NodePlan, NodeSite } from "../../nodes/kind.ts";
import type { StateModel } from "../state/model.ts";
import { writeProblems } from "../state/write-check.ts";
import type { ConfiguredNode } from "./configs.ts";
import { nodeError, nodeWarning } from "./diagnostics.ts";
import { stateKey } from "./state-key.ts";
import type { PlannedNode, PlanOptions, Report } from "./types.ts";

interface Planning extends PlanOptions {
  graph: Graph;
  state: StateModel;
  report: Report;
}

/** Lets each node's kind plan it, children before their container. Edges are added later. */
export function planNodes(configured: Map<string, ConfiguredNode>, planning: Planning): Map<string, PlannedNode> {
  const byParent = groupByParent(configured, planning);
  const edges = new Map<string, NodeSite["edges"]>([...configured.keys()].map((id) => [id, []]));
  planning.graph.edges?.forEach((edge, index) => {
    edges.get(edge.source)?.push({ ...edge, index });
  });
  const planned = new Map<string, PlannedNode>();
  const planTree = (item: ConfiguredNode): PlannedNode => {
    const children = (byParent.get(item.node.id) ?? []).map(planTree);
    const node = planNode(item, { edges: edges.get(item.node.id) ?? [], children }, planning);
    for (const child of children) child.parent = node;
    planned.set(node.id, node);
    return node;
  };
  byParent.get(undefined)?.forEach(planTree);
  // In the author's order, which is also the order of diagnostics.
  return new Map(
    [...configured.keys()].flatMap((id) => (planned.has(id) ? [[id, planned.get(id) as PlannedNode]] : [])),
  );
}

function groupByParent(
  configured: Map<string, ConfiguredNode>,
  { limits, report }: Planning,
): Map<string | undefined, ConfiguredNode[]> {
  const byParent = new Map<string | undefined, ConfiguredNode[]>();
  for (const item of configured.values()) {
    let { parent } = item.node;
    const chain = new Set([item.node.id]);
    let above = parent;
    for (; above !== undefined && !chain.has(above); above = configured.get(above)?.node.parent) chain.add(above);
    if (parent !== undefined && !configured.has(parent)) {
      const hint = didYouMean(parent, configured.keys()) || " Name a container's id.";
      report(nodeError(item.node, "unknown_node", `Its parent "${parent}" does not exist.${hint}`));
      parent = undefined;
    } else if (above !== undefined) {
      report(nodeError(item.node, "invalid_parent", "Its parents form a circle. Remove one parent key."));
      parent = undefined;
    } else if (chain.size - 1 > limits.maxNesting) {
      const message = `It is inside more than ${limits.maxNesting} containers (limit maxNesting). Flatten the graph.`;
      report(nodeError(item.node, "limit_exceeded", message));
      parent = undefined;
    }
    if (!byParent.get(parent)?.push(item)) byParent.set(parent, [item]);
  }
  return byParent;
}

function planNode(
  { node, kind, config, partial }: ConfiguredNode,
  around: Pick<NodeSite, "edges"> & { children: PlannedNode[] },
  { graph, state, catalog, report, limits, childGraph, profiles }: Planning,
): PlannedNode {
  const reads = new Set<string>();
  const record = <Part extends Compiled>(template: Part, place: string, locals = {}): Part => {
    for (const { code, message } of template.problems) report(nodeError(node, code, `config.${place}: ${message}`));
    for (const [name = ""] of template.reads) if (!Object.hasOwn(locals, name)) reads.add(name);
    return template;
  };
  const scopeWith = (locals: Record<string, JsonSchema> | undefined): TypeScope =>
    locals
      ? { ...state.scope, variables: new Map([...state.scope.variables, ...Object.entries(locals)]) }
      : state.scope;
  const site: NodeSite = {
    id: node.id,
    isNested: node.parent !== undefined,
    graph,
    catalog,
    ...around,
    template: (value, place, locals) => record(compileTemplate(value, scopeWith(locals)), place, locals),
    text: (value, place, locals) => record(compileText(value, scopeWith(locals)), place, locals),
    condition: (value, place) => record(compileCondition(value, state.scope), place),
    field: (name) => state.field(name),
    write(field, type, place) {
      for (const { code, message } of writeProblems(state, field, type)) {
        report(nodeError(node, code, `config.${place}: ${message}`));
      }
      return { field };
    },
    childGraph(id, version) {
      const child = childGraph?.({ graph: id, version });
      const name = version === undefined ? `graph "${id}"` : `version ${version} of the graph "${id}"`;
      if (child === "unavailable") {
        site.warn(
          "child_not_checked",
          `The ${name} is not at hand, so its input and output are checked only at publish.`,
        );
        return undefined;
      }
      if (child === "invalid") {
        site.error("invalid_child", `The ${name} is not valid itself. Validate it to see why.`);
        return undefined;
      }
      if (child === "circular") {
        const fix = "Let one graph run itself, or name a published version.";
        site.error("invalid_child", `The ${name} runs this graph in turn, so neither can be published first. ${fix}`);
        return undefined;
      }
      if (childGraph && !child) site.error("unknown_graph", `There is no published ${name}. Publish it first.`);
      if (child && child.depth >= limits.maxNesting) {
        site.error("limit_exceeded", `Graphs would be nested more than ${limits.maxNesting} deep (limit maxNesting).`);
      }
      return child;
    },
    profile(name) {
      const profile = profiles && own(profiles, name);
      if (!profiles)
        site.warn("profile_not_checked", `The profile "${name}" is not at hand, so it is checked only at publish.`);
      else if (!profile) site.error("unknown_profile", `There is no profile "${name}". Save it first.`);
      return profile;
    },
    // What is missing from a partial config has been reported as the key that was left out.
    error: (code, message) => void (!(partial && code === "missing_key") && report(nodeError(node, code, message))),
    warn: (code, message) => void (!partial && report(nodeWarning(node, code, message))),
  };
  const plan = kind && config !== undefined ? kind.plan(config, site) : guess(around);
  return {
    ...plan,
    id: node.id,
    key: stateKey(node.id),
    label: node.label,
    boundary: kind?.boundary,
    broken: partial,
    possibleOutcomes: partial ? kind?.possibleOutcomes : plan.outcomes.map(({ name }) => name),
    parent: undefined,
    children: around.children,
    initial: [],
    edges: new Map(),
    reads,
  };
}

/** Lets the rest of the graph be checked around a node that could not be planned. */
function guess({ children }: { children: PlannedNode[] }): NodePlan {
  return {
    outcomes: [{ name: "done", optional: true }],
    work: children.length > 0 ? { mode: "sequence" } : { mode: "instant", run: () => ({ outcome: "done" }) },
  };
}
