export const node = (id, type, config = undefined, parent = undefined) => ({ id, type, config, parent });

/** `"a -> b"`, or `"a.rejected -> b"` for an outcome, with an optional condition. */
export function edge(text, condition = undefined) {
  const [from, target] = text.split(" -> ");
  const [source, on] = from.split(".");
  return { source, target, on, condition };
}

export const edges = (...list) => list.map((item) => (typeof item === "string" ? edge(item) : item));

export const field = (name, type, rest = {}) => ({ name, type, ...rest });

export const PAY_ARGS = { orderId: "{{ orderId }}", amount: "{{ amount }}" };

export const ORDER_FIELDS = [
  field("orderId", "string", { required: true }),
  field("amount", "number", { required: true }),
  field("receipt", "object"),
];

/** Refunds above the threshold wait for a manager. `gate` and `pay` add to those nodes' configs. */
export function refundGraph({ threshold = 100, gate = {}, pay = {} } = {}) {
  const review = {
    title: "Refund {{ amount }} on {{ orderId }}",
    role: "manager",
    covers: ["pay"],
    editable: ["amount"],
    expiresIn: "48h",
    ...gate,
  };
  return {
    id: "refund",
    stateSchema: [...ORDER_FIELDS],
    nodes: [
      node("start", "start"),
      node("review", "approval", review),
      node("pay", "tool", { tool: "refund", args: PAY_ARGS, saveAs: "receipt", ...pay }),
      node("paid", "end", { output: { receipt: "{{ receipt }}" } }),
      node("declined", "end"),
    ],
    edges: edges(
      edge("start -> review", { field: "amount", operator: "gt", value: threshold }),
      "start -> pay",
      "review.approved -> pay",
      "review.rejected -> declined",
      "review.expired -> declined",
      "pay -> paid",
    ),
  };
}

/** A graph that runs these nodes one after another. */
export function chain(id, stateSchema, ...steps) {
  const nodes = [node("start", "start"), ...steps, node("done", "end")];
  return {
    id,
    stateSchema,
    nodes,
    edges: nodes.slice(1).map((next, index) => ({ source: nodes[index].id, target: next.id })),
  };
}

/** A tool that keeps its calls. */
export function recordingTool(definition = {}) {
  const calls = [];
  const { run = async () => ({ ok: true }), ...rest } = definition;
  const tool = {
    ...rest,
    run(args, context) {
      calls.push({ args, context });
      return run(args, context, calls.length);
    },
  };
  return { tool, calls };
}

export function refundTool(overrides = {}) {
  return recordingTool({
    input: {
      type: "object",
      properties: { orderId: { type: "string" }, amount: { type: "number" } },
      required: ["orderId", "amount"],
    },
    approval: { roles: ["manager"], when: "amount > 100" },
    ...overrides,
  });
}

/** A lane with one node, `id`, that leads to its end. */
export function stepLane(id, type, config, parent = "all") {
  const lane = `${id}Lane`;
  return {
    nodes: [node(lane, "group", {}, parent), node(id, type, config, lane), node(`${id}End`, "end", {}, lane)],
    edges: edges(`${id} -> ${id}End`),
  };
}

/** A lane that succeeds if a manager approves. */
export function gateLane(id, config = {}) {
  const lane = stepLane(id, "approval", { role: "manager", ...config });
  lane.nodes.push(node(`${id}No`, "end", { success: false }, `${id}Lane`));
  lane.edges.push(edge(`${id}.rejected -> ${id}No`));
  return lane;
}

/** A graph of lanes that ends as `joined`, `unmet` or `late`. `next` is a node to run after the join. */
export function lanes(parts, { stateSchema = undefined, next = undefined, ...config } = {}) {
  return {
    id: "lanes",
    stateSchema,
    nodes: [
      node("all", "parallel", config),
      ...parts.flatMap((part) => part.nodes),
      ...(next ? [next] : []),
      ...["joined", "unmet", ...(config.timeout ? ["late"] : [])].map((id) => node(id, "end")),
    ],
    edges: edges(
      ...parts.flatMap((part) => part.edges),
      ...(next ? [`all -> ${next.id}`, `${next.id} -> joined`] : ["all -> joined"]),
      "all.unmet -> unmet",
      ...(config.timeout ? ["all.timeout -> late"] : []),
    ),
  };
}

/** A child graph that pays one amount, after a manager's approval if it is above 100, and outputs it. */
export function lineGraph() {
  const graph = refundGraph();
  graph.nodes[3].config.output = "{{ amount }}";
  return { ...graph, id: "line" };
}

/** Runs `line` for each of `amounts`, into `results`. */
export function mapGraph(config = {}) {
  const input = { orderId: "L{{ index }}", amount: "{{ item }}" };
  const fields = [field("amounts", "array", { required: true }), field("results", "array")];
  return chain(
    "batch",
    fields,
    node("each", "map", { graph: "line", items: "{{ amounts }}", input, saveAs: "results", ...config }),
  );
}

/** Runs another graph on its own order, and outputs what that does. */
export function parentGraph(id, child, config = {}) {
  const fields = [...ORDER_FIELDS, field("result", "number")];
  const graph = chain(
    id,
    fields,
    node("child", "subgraph", { graph: child, input: PAY_ARGS, saveAs: "result", ...config }),
  );
  graph.nodes.at(-1).config = { output: "{{ result }}" };
  return graph;
}

/** Gives a node an error edge to an end, `handled`, that outputs the error. */
export function withErrorEdge(graph, nodeId) {
  const handled = node("handled", "end", { output: "{{ error }}" });
  return { ...graph, nodes: [...graph.nodes, handled], edges: [...graph.edges, edge(`${nodeId}.error -> handled`)] };
}

/** Calls the tool `tick` `until` times. Each result is a step, which adds one to `count` and an item to `log`. */
export function countingGraph() {
  return {
    id: "counting",
    maxSteps: 100_000,
    stateSchema: [
      field("count", "integer", { default: 0, reducer: "sum" }),
      field("until", "integer", { required: true }),
      field("log", "array", { default: [], reducer: "append" }),
      field("last", "object"),
    ],
    nodes: [
      node("start", "start"),
      node("tick", "tool", { tool: "tick", saveAs: "last" }),
      node("add", "set", { values: { count: 1, log: ["Item {{ count }}"] } }),
      node("done", "end"),
    ],
    edges: edges("start -> tick", "tick -> add", edge("add -> tick", "count < until"), "add -> done"),
  };
}
