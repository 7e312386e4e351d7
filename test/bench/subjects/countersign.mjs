import assert from "node:assert/strict";
import { createEngine } from "countersign";
import { entryOf, lookUp, pay, THRESHOLD } from "../workload.mjs";

const object = (properties) => ({ type: "object", properties, required: Object.keys(properties) });
const [text, number] = [{ type: "string" }, { type: "number" }];

export const tools = {
  lookUp: { input: object({ orderId: text }), run: lookUp },
  pay: {
    input: object({ orderId: text, amount: number, customer: text }),
    approval: { roles: ["manager"], when: `amount > ${THRESHOLD}` },
    run: pay,
  },
};

export const REFUND = {
  id: "refund",
  stateSchema: [
    { name: "orderId", type: "string", required: true },
    { name: "amount", type: "number", required: true },
    { name: "note", type: "string" },
    { name: "order", type: "object" },
    { name: "payment", type: "object" },
  ],
  nodes: [
    { id: "look", type: "tool", config: { tool: "lookUp", args: { orderId: "{{ orderId }}" }, saveAs: "order" } },
    { id: "review", type: "approval", config: { title: "Refund {{ amount }}", role: "manager", covers: ["pay"] } },
    {
      id: "pay",
      type: "tool",
      config: {
        tool: "pay",
        args: { orderId: "{{ orderId }}", amount: "{{ amount }}", customer: "{{ order.customer }}" },
        saveAs: "payment",
      },
    },
    { id: "paid", type: "end", config: { output: "{{ payment }}" } },
    { id: "declined", type: "end" },
  ],
  edges: [
    { source: "look", target: "review", condition: `amount > ${THRESHOLD}` },
    { source: "look", target: "pay" },
    { source: "review", target: "pay" },
    { source: "review", target: "declined", on: "rejected" },
    { source: "pay", target: "paid" },
  ],
};

export const AUDIT_KEY = "benchmark".repeat(4);
const WAIT = { wait: 60 };

export async function open(db, graph = REFUND) {
  const engine = await createEngine({ db, tools, auditKey: AUDIT_KEY });
  await engine.as({ user: "designer", roles: ["designer"] }).graphs.publish(graph);
  const requester = engine.as({ user: "requester", roles: ["requester"] });
  const manager = engine.as({ user: "manager", roles: ["manager"] });
  return {
    engine,
    async pause(input) {
      const { id, status } = await requester.runs.start({ graph: graph.id, input }, WAIT);
      assert.equal(status, "paused");
      return id;
    },
    async approve(runId) {
      const { items } = await manager.approvals.list({ runId, status: "pending" });
      await manager.approvals.decide(items[0].id, { decision: "approve" });
      const { status, output } = await requester.runs.get(runId, WAIT);
      assert.equal(status, "completed");
      return output;
    },
    close: () => engine.close(),
  };
}

export async function grow(db, steps) {
  const next = { run: ({ step }) => [entryOf(step)] };
  const engine = await createEngine({ db, tools: { next }, auditKey: AUDIT_KEY });
  const { graphs, runs } = engine.as({ user: "admin", roles: ["admin"] });
  await graphs.publish({
    id: "grow",
    maxSteps: steps + 10,
    stateSchema: [{ name: "entries", type: "array", default: [], reducer: "append" }],
    start: "add",
    nodes: [
      { id: "add", type: "tool", config: { tool: "next", args: { step: "{{ size(entries) }}" }, saveAs: "entries" } },
      { id: "done", type: "end" },
    ],
    edges: [
      { source: "add", target: "add", condition: `size(entries) < ${steps}` },
      { source: "add", target: "done" },
    ],
  });
  const { state } = await runs.start({ graph: "grow", input: {} }, { wait: 300 });
  await engine.close();
  return state.entries;
}
