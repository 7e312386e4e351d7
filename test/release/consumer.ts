// A program as a user would write it. It is type-checked and run against the installed package. Only add to it.
import assert from "node:assert/strict";
import {
  type Api,
  type ApprovalRequest,
  CountersignError,
  compileGraph,
  createApp,
  createEngine,
  defineConfig,
  defineTool,
  type Graph,
  type Run,
  validateGraph,
} from "countersign";
import { createClient } from "countersign/client";
import { z } from "zod";

const paid: number[] = [];
const refund = defineTool({
  input: z.object({ amount: z.number() }),
  approval: { roles: ["manager"] },
  run: async ({ amount }, { idempotencyKey }) => ({ count: paid.push(amount), key: idempotencyKey.toUpperCase() }),
});
const config = defineConfig({ tools: { refund } });
const graph: Graph = {
  id: "refund",
  stateSchema: [{ name: "amount", type: "number", required: true }],
  nodes: [
    { id: "review", type: "approval", config: { role: "manager", covers: ["pay"] } },
    { id: "pay", type: "tool", config: { tool: "refund", args: { amount: "{{ amount }}" } } },
    { id: "done", type: "end" },
  ],
  edges: [
    { source: "review", target: "pay" },
    { source: "review", target: "done", on: "rejected" },
    { source: "pay", target: "done" },
  ],
};
assert.equal(validateGraph(graph, config).ok, true);
assert.equal(compileGraph(graph, config).id, "refund");

const engine = await createEngine({ ...config, db: `file:consumer-${process.pid}.db` });
const admin: Api = engine.as({ user: "u1", roles: ["admin"] });
await admin.graphs.publish(graph);
await admin.users.create({ id: "u2", roles: ["manager"] });
const { key } = await admin.keys.create({ user: "u2" });
const app = createApp(engine);
const manager: Api = createClient({ url: "http://127.0.0.1", key, fetch: async (...sent) => app.request(...sent) });

const amounts = Array.from({ length: 200 }, (_, index) => index);
const roundTrip = async (amount: number): Promise<Run["status"]> => {
  const run: Run = await admin.runs.start({ graph: "refund", input: { amount } });
  const requests: ApprovalRequest[] = (await manager.approvals.list({ runId: run.id })).items;
  for (const { id } of requests) await manager.approvals.decide(id, { decision: "approve" });
  return (await admin.runs.get(run.id, { wait: 60 })).status;
};
assert.deepEqual(new Set(await Promise.all(amounts.map(roundTrip))), new Set(["completed"]));
assert.deepEqual(
  paid.sort((a, b) => a - b),
  amounts,
);
// @ts-expect-error If the types had not resolved, this would pass for `any`.
await assert.rejects(admin.runs.start({ graph: 1 }), CountersignError);
assert.equal((await engine.verifyAudit()).ok, true);
await engine.close();
