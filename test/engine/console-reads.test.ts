import { expect, test } from "vitest";
import { agentGraph, startAgent } from "../support/agent.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { edges, node, refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

test("no snapshot or step tells an approver who the requester's manager is", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  await app.admin.users.create({ id: "the-boss", roles: [] });
  await app.admin.users.create({ id: "ray", roles: ["requester"], manager: "the-boss" });
  await app.admin.graphs.publish(refundGraph());
  const run = await app.as("ray", "requester").runs.start({ graph: "refund", input: ORDER });
  await app.admin.graphs.publish(refundGraph({ threshold: 50 }));
  await app.admin.runs.migrate(run.id, { version: 2 });
  const fork = await app.admin.runs.fork(run.id, { step: 1 });
  await app.decide(run, app.manager);

  const { runs } = app.manager;
  const reads = [run, fork].flatMap(({ id }) => [runs.steps(id), runs.snapshot(id), runs.snapshot(id, { step: 1 })]);
  expect(JSON.stringify(await Promise.all(reads))).not.toContain("the-boss");
});

test("a prompt names its tools to a requester, and describes them only to those who work on graphs", async () => {
  const { app, server } = await startAgent();
  server.reply("Hello.");
  await app.admin.graphs.publish(agentGraph());
  const { runs } = app.as("ray", "requester");
  const input = { messages: [{ role: "user", content: "Hello" }] };
  const run = await app.settled(await runs.start({ graph: agentGraph().id, input }));
  const [{ seq, tools }] = await app.events(run, "llm_called");

  expect((await runs.prompt(run.id, seq)).tools).toEqual(tools.map((name) => ({ name })));
  expect((await app.as("ada", "auditor").runs.prompt(run.id, seq)).tools[0]).toHaveProperty("input");
});

test("comparing a fork shows nothing of an original that the caller may not read", async () => {
  const app = await startEngine();
  const run = await app.run({
    id: "held",
    nodes: [
      node("start", "start"),
      node("hold", "wait", { signal: "go" }),
      node("review", "approval", { role: "manager" }),
      node("done", "end"),
    ],
    edges: edges("start -> hold", "hold -> review", "review.approved -> done", "review.rejected -> done"),
  });
  const fork = await app.admin.runs.fork(run.id, { step: 1 });
  await app.admin.runs.signal(fork.id, "go");

  expect((await refusal(app.manager.runs.get(run.id))).code).toBe("forbidden");
  expect((await app.manager.runs.compare(fork.id, fork.id)).left.path).not.toContain("start");
  expect((await app.admin.runs.compare(fork.id, fork.id)).left.path).toContain("start");
});
