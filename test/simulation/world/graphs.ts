import { randomGraph } from "../../graph/support/random-graph.ts";
import { randomRace } from "../../graph/support/random-race.ts";
import { POLICIES } from "../../graph/support/world.ts";
import { PRIVATE_TOOL } from "./config.ts";

/** Each may run those before it. */
export const GRAPH_IDS = ["first", "second", "third"];
/** The id of a wait that only a signal ends. */
export const ENDLESS_WAIT = "hold";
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
  if (random.chance(0.2)) splice(random, plain, { id: ENDLESS_WAIT, type: "wait", config: { signal: "go" } });
  for (const { type, config } of plain.nodes)
    if (type === "approval" && random.chance(0.2)) config.editable = ["amount"];
  const graph = { ...structuredClone(plain), id, description: edition, maxSteps: MAX_VISITS };
  for (const node of graph.nodes) {
    if (added.includes(node.id)) Object.assign(node, richerWork(random, graph, node.id, children));
    if (node.type === "end" && !node.parent) node.config.output = edition;
    if (node.type === "tool" && !(node.config.tool in POLICIES)) node.config.args = { edition };
    if (node.type === "tool" && random.chance(0.5)) node.config.retry = { maxAttempts: 3, backoff: "2s" };
    if (node.type === "tool" && random.chance(0.5)) node.config.timeout = "10s";
    if (node.type === "approval" && random.chance(0.15)) node.config.remind = "90m";
    if (node.type === "approval" && random.chance(0.15)) node.config = withSecondStage(node.config);
  }
  return { graph, plain, shape };
}

/** Puts a node on one of the edges, and returns where it leads. */
function splice({ pick }, { nodes, edges }, node) {
  const edge = pick(edges.filter(({ on = "done" }) => on === "done"));
  const { target } = edge;
  nodes.push({ ...node, parent: nodes.find(({ id }) => id === target).parent });
  edges.push({ source: node.id, target });
  edge.target = node.id;
  return target;
}

function spliceCall(random, graph, id) {
  const target = splice(random, graph, { id, type: "tool", config: { tool: "look" } });
  if (random.chance(0.5)) graph.edges.push({ source: id, target, on: "error" });
  return id;
}

/** A stage with a condition meets no rule, so the graph is as safe as it was. */
function withSecondStage({ roles, quorum, ...config }) {
  const when = { field: "amount", operator: "in", value: [500] };
  return {
    ...config,
    stages: [
      { roles, quorum },
      { roles: ["finance"], when },
    ],
  };
}

function richerWork({ pick, chance, below }, graph, id, children) {
  const child = pick(children);
  if (child && chance(0.6)) {
    const risk = child.stateSchema.some(({ name }) => name === "risk") && { risk: pick(["low", "high"]) };
    if (chance(0.5))
      return { type: "subgraph", config: { graph: child.id, input: { amount: pick(AMOUNTS), ...risk } } };
    const items = `{{ [${Array.from({ length: 2 + below(2) }, () => pick(AMOUNTS))}] }}`;
    const input = { amount: "{{ item }}", ...risk };
    const onError = pick(["fail", "collect"]);
    return { type: "map", config: { graph: child.id, items, input, concurrency: 1 + below(3), onError } };
  }
  if (chance(0.35)) return { config: { tool: PRIVATE_TOOL } };
  const messages = `${id}Messages`;
  graph.stateSchema.push({ name: messages, type: "messages", internal: true });
  const tools = ["look", pick(["payLarge", "payAlways", "payTwice"])];
  return { type: "agent", config: { prompt: "Pay.", messages, tools, maxTurns: 3, sequential: chance(0.3) } };
}
