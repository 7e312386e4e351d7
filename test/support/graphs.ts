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
