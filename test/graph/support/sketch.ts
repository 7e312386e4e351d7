import { validateGraph } from "../../../src/index.ts";
import { edge, field, node } from "../../support/graphs.ts";

const run = async () => null;

export const AMOUNT = field("amount", "number", { required: true });
export const LARGE = { roles: ["manager"], when: "amount > 100" };

export const gate = (config = {}) => ["approval", { role: "manager", covers: ["pay"], ...config }];
export const pay = (args = { amount: "{{ amount }}" }, config = {}) => ["tool", { tool: "pay", args, ...config }];
export const look = (config = {}) => ["tool", { tool: "look", ...config }];
export const set = (values) => ["set", { values }];
export const FAILED = ["end", { success: false }];

/** Nodes that a sketch may use without declaring them. */
const USUAL = { start: ["start"], review: gate(), pay: pay(), done: ["end"], declined: ["end"] };

/**
 * A graph from its edges, such as `"a -> b -> c"`, `"review.rejected -> declined"` or `"a -> b if amount > 1"`. A node
 * is `[type, config]`, and `"lane/id"` puts it in a container. A gate's rejection leads to `declined` unless told.
 */
export function sketch(lines, nodes = {}, stateSchema = [AMOUNT]) {
  const edges = lines.flatMap((line) => {
    const [route, condition] = line.split(" if ");
    const stops = route.split(" -> ");
    return stops
      .slice(1)
      .map((to, index) => edge(`${stops[index]} -> ${to.split(".")[0]}`, index ? undefined : condition));
  });
  const all = Object.entries(nodes).map(([name, [type, config]]) => {
    const [id, parent] = name.split("/").reverse();
    return node(id, type, config, parent);
  });
  const addUsual = (id) => {
    if (Object.hasOwn(USUAL, id) && !all.some((node) => node.id === id)) all.push(node(id, ...USUAL[id]));
  };
  for (const { source, target } of edges) [source, target].forEach(addUsual);
  for (const { id } of all.filter(({ type }) => type === "approval")) {
    if (edges.some(({ source, on }) => source === id && on === "rejected")) continue;
    edges.push(edge(`${id}.rejected -> declined`));
    addUsual("declined");
  }
  return { id: "sketch", stateSchema, nodes: all, edges };
}

/** Validates with a sensitive tool, `pay`, an ordinary one, `look`, and a default model. */
export function check(graph, { approval = LARGE, input = undefined, tools = {}, ...config } = {}) {
  const models = {
    default: { provider: "openai_compatible", baseUrl: "http://127.0.0.1:9/v1", model: "small", apiKey: "none" },
  };
  return validateGraph(graph, { tools: { pay: { input, approval, run }, look: { run }, ...tools }, models, ...config });
}

export const tool = (definition) => ({ run, ...definition });

/** The same graph, with a first node that sets these fields. A thread could otherwise carry any value into them. */
export function startingWith(values, graph) {
  const nodes = graph.nodes.map((each) => (each.type === "start" ? node(each.id, ...set(values)) : each));
  return { ...graph, start: graph.nodes.find(({ type }) => type === "start").id, nodes };
}
