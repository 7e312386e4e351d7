// Small processes for the sweep. Each ends well with a known number of payments, wherever a crash falls.
import { chain, edge, field, node } from "../support/graphs.ts";

const AMOUNT = field("amount", "number", { required: true });
const gate = (id, config = {}, parent = undefined) =>
  node(id, "approval", { roles: ["manager"], covers: ["pay"], ...config }, parent);
const pay = (tool, parent = undefined) => node("pay", "tool", { tool, args: { amount: "{{ amount }}" } }, parent);

/** The oracle knows a version by the output of its ends. A gate that is not approved leads to `done`. */
function graphOf(id, steps, { fields = [], nodes = [], edges = [] } = {}) {
  const graph = chain(id, [AMOUNT, ...fields], ...steps);
  graph.nodes.at(-1).config = { output: id };
  graph.nodes.push(...nodes);
  const gates = graph.nodes.filter(({ type }) => type === "approval");
  const refusals = gates.flatMap(({ id, config }) => [
    `${id}.rejected -> done`,
    ...(config.expiresIn ? [`${id}.expired -> done`] : []),
  ]);
  graph.edges.push(...[...edges, ...refusals].map((text) => edge(text)));
  return { ...graph, description: id };
}

const lane = (id, step) => [node(id, "group", {}, "both"), step, node(`${id}End`, "end", {}, id)];

const payment = graphOf("payment", [gate("review"), pay("payAlways")]);

export const SCENARIOS = {
  "a quorum, and a payment that is not idempotent": {
    graphs: [
      graphOf("quorum", [node("look", "tool", { tool: "look" }), gate("review", { quorum: 2 }), pay("payAlways")]),
    ],
    payments: 1,
  },
  "a wait, and a request that expires": {
    graphs: [
      graphOf("expiry", [
        node("pause", "wait", { duration: "10m" }),
        gate("review", { expiresIn: "1h" }),
        pay("payAlways"),
      ]),
    ],
    payments: 0,
  },
  "an idempotent payment in one of two lanes": {
    graphs: [
      graphOf("lanes", [gate("review"), node("both", "parallel")], {
        nodes: [
          ...lane("left", pay("payLarge", "left")),
          ...lane("right", node("look", "tool", { tool: "look" }, "right")),
        ],
        edges: ["pay -> leftEnd", "look -> rightEnd"],
      }),
    ],
    payments: 1,
  },
  "a map of two payments": {
    graphs: [
      payment,
      graphOf("batch", [
        node("each", "map", {
          graph: "payment",
          items: "{{ [50, 500] }}",
          input: { amount: "{{ item }}" },
          concurrency: 2,
        }),
      ]),
    ],
    payments: 2,
  },
  "an agent's payment": {
    graphs: [
      graphOf("agent", [node("bot", "agent", { prompt: "Pay.", tools: ["payAlways"] })], {
        fields: [field("messages", "messages")],
      }),
    ],
    payments: 1,
  },
};
