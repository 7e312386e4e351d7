/** A graph that pays at once up to `threshold`, and asks a manager above it. */
export function refundGraph(threshold = 100, id = "refund") {
  return {
    id,
    stateSchema: [{ name: "amount", type: "number", required: true }],
    nodes: [
      { id: "start", type: "start" },
      { id: "review", type: "approval", config: { role: "manager", covers: ["pay"] } },
      { id: "pay", type: "tool", config: { tool: "refund", args: { amount: "{{ amount }}" } } },
      { id: "done", type: "end" },
    ],
    edges: [
      { source: "start", target: "review", condition: `amount > ${threshold}` },
      { source: "start", target: "pay" },
      { source: "review", target: "pay", on: "approved" },
      { source: "review", target: "done", on: "rejected" },
      { source: "pay", target: "done" },
    ],
  };
}

export const refundTool = {
  input: { type: "object", properties: { amount: { type: "number" } }, required: ["amount"] },
  approval: { role: "manager", when: "amount > 100" },
  run: () => ({ ok: true }),
};
