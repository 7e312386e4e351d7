import { randomGraph } from "../../graph/support/random-graph.ts";
import { randomRace } from "../../graph/support/random-race.ts";
import { POLICIES } from "../../graph/support/world.ts";
import { PRIVATE_TOOL } from "./config.ts";

/** Each may run those before it. */
export const GRAPH_IDS = ["first", "second", "third"];
const MAX_VISITS = 40;
/** Every random graph takes these. */
const AMOUNTS = [50, 500];

/**
 * A graph, safe or not. One `shape` gives the same main line each time, so that runs can migrate between its editions.
 * `plain` is the graph with an ordinary call for each child and agent, which the search for bypasses can read.
 */
export function design(random, { id, edition, shape, children }) {
  const plain =
    shape % 4 === 0 ? randomRace(shape) : randomGraph(shape, { nested: shape % 4 > 1, opaque: shape % 3 === 0 });
  const added = Array.from({ length: random.below(3) }, (_, index) => spliceCall(random, plain, `extra${index}`));
  const graph = { ...structuredClone(plain), id, description: edition, maxSteps: MAX_VISITS };
  for (const node of graph.nodes) {
    if (added.includes(node.id)) Object.assign(node, richerWork(random, graph, node.id, children));
    if (node.type === "end" && !node.parent) node.config.output = edition;
    if (node.type === "tool" && !(node.config.tool in POLICIES)) node.config.args = { edition };
    if (node.type === "tool" && random.chance(0.5)) node.config.retry = { maxAttempts: 3, backoff: "2s" };
    if (node.type === "tool" && random.chance(0.5)) node.config.timeout = "10s";
    if (node.type === "approval" && random.chance(0.15)) node.config.remind = "90m";
  }
  return { graph, plain, shape };
}

function spliceCall({ pick, chance }, { nodes, edges }, id) {
  const edge = pick(edges.filter(({ on = "done" }) => on === "done"));
  const { target } = edge;
  nodes.push({ id, type: "tool", parent: nodes.find((node) => node.id === target).parent, config: { tool: "look" } });
  edges.push({ source: id, target }, ...(chance(0.5) ? [{ source: id, target, on: "error" }] : []));
  edge.target = id;
  return id;
}

function richerWork({ pick, chance, below }, graph, id, children) {
  const child = pick(children);
  if (child && chance(0.6)) {
    const risk = child.stateSchema.some(({ name }) => name === "risk") && { risk: pick(["low", "high"]) };
    if (chance(0.5))
      return { type: "subgraph", config: { graph: child.id, input: { amount: pick(AMOUNTS), ...risk } } };
    const items = `{{ [${Array.from({ length: 2 + below(2) }, () => pick(AMOUNTS))}] }}`;
    const input = { amount: "{{ item }}", ...risk };
    return { type: "map", config: { graph: child.id, items, input, concurrency: 1 + below(3) } };
  }
  if (chance(0.35)) return { config: { tool: PRIVATE_TOOL } };
  const messages = `${id}Messages`;
  graph.stateSchema.push({ name: messages, type: "messages", internal: true });
  const tools = ["look", pick(["payLarge", "payAlways", "payTwice"])];
  return { type: "agent", config: { prompt: "Pay.", messages, tools, maxTurns: 3, sequential: chance(0.3) } };
}
