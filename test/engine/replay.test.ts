import { expect, test } from "vitest";
import { snapshotAfter } from "../../src/client/index.ts";
import { agentGraph, calls, startAgent } from "../support/agent.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { countingGraph, refundGraph, refundTool } from "../support/graphs.ts";

test("the steps' edits rebuild the snapshot of every step, on both sides of a checkpoint", async () => {
  const app = await startEngine({ tools: { tick: { run: async () => JSON.parse('{"__proto__":1}') } } });
  const { id, step: last } = await app.run(countingGraph(), { until: 70 });
  const steps = [];
  for (let cursor = "0"; cursor; ) {
    const page = await app.admin.runs.steps(id, { cursor, limit: 30 });
    steps.push(...page.items);
    cursor = page.next;
  }
  expect(steps).toHaveLength(last);
  expect(steps.flatMap(({ events }) => events)).toEqual(await app.events({ id }));

  const snapshots = [{}];
  for (const { edits } of steps) snapshots.push(snapshotAfter(snapshots.at(-1), edits));
  for (const { step } of steps) expect(snapshots[step]).toEqual(await app.admin.runs.snapshot(id, { step }));
  expect(JSON.stringify(snapshots.at(-1).context.state)).toBe(JSON.stringify((await app.admin.runs.get(id)).state));
  expect((await refusal(app.admin.runs.snapshot(id, { step: last + 1 }))).code).toBe("not_found");
  expect(await app.admin.runs.steps(id, { cursor: String(last + 5) })).toEqual({ items: [], next: null });
});

test("an approver reads the run's own version and its steps, but never the caller's context", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const { id } = await app.run(refundGraph(), { orderId: "A1", amount: 250 }, { context: { token: "hush" } });
  await app.admin.graphs.publish(refundGraph({ threshold: 50 }));

  expect(await app.manager.runs.graph(id)).toEqual(await app.admin.graphs.get("refund", 1));
  await app.admin.runs.migrate(id, { version: 2 });
  expect([await app.manager.runs.graph(id, { step: 1 }), await app.manager.runs.graph(id)]).toMatchObject([
    { version: 1 },
    { version: 2 },
  ]);
  expect(JSON.stringify(await app.manager.runs.steps(id))).not.toContain("hush");
  const { runs } = app.as("fay", "finance", "requester");
  for (const read of [runs.graph(id), runs.steps(id), runs.snapshot(id, { step: 1 }), runs.prompt(id, 1)].map(
    refusal,
  )) {
    expect((await read).code).toBe("forbidden");
  }
});

test("the prompt of each past call is what the model was sent, in full", async () => {
  const { app, server } = await startAgent();
  server.reply(calls(["lookup", { orderId: "A1" }]), "It is on its way.");
  const messages = [{ role: "user", content: "Where is A1? ".repeat(500) }];
  const run = await app.run(agentGraph({ system: "{{ size(messages) }} messages so far.", temperature: 0.5 }), {
    messages,
  });

  const asked = await app.events(run, "llm_called");
  expect(asked).toHaveLength(2);
  const said = (list) => list.map(({ role, content }) => [role, content ?? ""]);
  for (const [index, { seq }] of asked.entries()) {
    const [prompt, sent] = [await app.admin.runs.prompt(run.id, seq), server.requests()[index]];
    expect(said(prompt.messages)).toEqual(said(sent.messages));
    expect(prompt.tools.map(({ name }) => name)).toEqual(sent.tools.map((tool) => tool.function.name));
    expect(prompt).toMatchObject({ nodeId: "bot", model: "default", settings: { temperature: 0.5 }, memory: null });
  }
  expect((await refusal(app.admin.runs.prompt(run.id, 1))).code).toBe("not_found");

  const bare = await app.restart({ tools: {}, models: {} });
  expect(await bare.admin.runs.prompt(run.id, asked[0].seq)).toMatchObject({
    tools: null,
    messages: [{}, messages[0]],
  });
});
