import { edge, edges, field, node } from "./graphs.ts";

export const SECRET = "card 4242";
export const TICKS = 210;

/** One lane counts in a group within a group while the other runs `refund` as a child. It needs the tool `tick`. */
export const NESTED_GRAPH = {
  id: "nested",
  maxSteps: 1000,
  stateSchema: [field("orderId", "string", { required: true }), field("count", "number", { default: 0 })],
  nodes: [
    node("all", "parallel"),
    node("counting", "group", undefined, "all"),
    node("outer", "group", undefined, "counting"),
    node("inner", "group", undefined, "outer"),
    node("begin", "start", undefined, "inner"),
    node("tick", "tool", { tool: "tick", args: { count: "{{ count }}" }, saveAs: "count" }, "inner"),
    node("innerDone", "end", undefined, "inner"),
    node("outerDone", "end", undefined, "outer"),
    node("counted", "end", undefined, "counting"),
    node("paying", "group", undefined, "all"),
    node("child", "subgraph", { graph: "refund", input: { orderId: "{{ orderId }}", amount: 250 } }, "paying"),
    node("paid", "end", undefined, "paying"),
    node("done", "end"),
    node("unmet", "end"),
  ],
  edges: edges(
    "begin -> tick",
    edge("tick -> tick", `count < ${TICKS}`),
    "tick -> innerDone",
    "inner -> outerDone",
    "outer -> counted",
    "child -> paid",
    "all -> done",
    "all.unmet -> unmet",
  ),
};

export const tick = { idempotent: true, run: ({ count }) => count + 1 };
