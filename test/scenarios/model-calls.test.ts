import { expect, it } from "vitest";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { selectNumber } from "../support/database.ts";
import { refusal } from "../support/engine.ts";

const refund = (amount, id) => ["refund", { orderId: "A1", amount }, id];
const APPROVE = { decision: "approve" };

async function proposing(...replies) {
  const agent = await startAgent();
  agent.server.reply(...replies, "Finished");
  return { ...agent, run: await agent.app.run(agentGraph(), QUESTION) };
}

it("two gated calls in one turn, answered in reverse order, each get their own answer", async () => {
  const { app, run, told, refunds } = await proposing(calls(refund(200, "first"), refund(300, "second")));
  const [first, second] = await app.pending(run);
  await app.manager.approvals.decide(second.id, APPROVE, { wait: 30 });
  expect(refunds.map(({ args }) => args.amount)).toEqual([300]);
  await app.manager.approvals.decide(first.id, { decision: "reject", comment: "Paid already" }, { wait: 30 });
  expect(told()).toEqual([
    ["first", expect.stringContaining("Paid already")],
    ["second", '{"refunded":300}'],
  ]);
});

it("a rejected call never runs, and the model gets exactly one result for its id", async () => {
  const { app, run, told, refunds } = await proposing(calls(refund(200)));
  const { state } = await app.decide(run, app.manager, "reject");
  expect([refunds, told()]).toEqual([[], [["call_1", expect.stringContaining("rejected")]]]);
  expect(state.messages.filter(({ role }) => role === "tool")).toMatchObject([
    { toolCallId: "call_1", status: "rejected" },
  ]);
});

it("for an approved call the model gets the tool's result, not the decision", async () => {
  const { app: first, run, told, server } = await proposing(calls(refund(200)));
  const app = await first.restart();
  expect((await app.decide(run, app.manager, { ...APPROVE, comment: "fine by me" })).state.answer).toBe("Finished");
  expect([told(), server.requests().length]).toEqual([[["call_1", '{"refunded":200}']], 2]);
});

it("of an edited call only the edit runs, the model is told, and a new try needs a new approval", async () => {
  const { app, run, told, refunds } = await proposing(calls(refund(900)), calls(refund(900)));
  expect((await app.decide(run, app.manager, { ...APPROVE, edits: { amount: 150 } })).status).toBe("paused");
  expect(refunds.map(({ args }) => args)).toEqual([{ orderId: "A1", amount: 150 }]);
  expect(told()[0][1]).toMatch(/changed these arguments.*"amount":150.*\n.*"refunded":150/);
  expect(await app.pending(run)).toMatchObject([{ calls: [{ args: { amount: 900 } }], decisions: [] }]);
});

it.each([{ tool: "lookup" }, { name: "lookup" }, { amount: "all" }])(
  "the edit %j of a model's call is refused",
  async (edits) => {
    const { app, run } = await proposing(calls(refund(200)));
    const [request] = await app.pending(run);
    expect((await refusal(app.manager.approvals.decide(request.id, { ...APPROVE, edits }))).code).toBe("invalid_edit");
    expect(await app.pending(run)).toEqual([request]);
  },
);

it("a 100 KB system prompt is not stored again for each of fifty turns", async () => {
  const { app, server } = await startAgent();
  server.reply(...Array.from({ length: 49 }, () => calls(["lookup", { orderId: "A1" }])), calls(refund(200)));
  const system = `${"Be kind. ".repeat(11_500)} There are {{ size(messages) }} messages.`;
  const run = await app.run(agentGraph({ system, maxTurns: 60 }), QUESTION);
  expect([
    run.status,
    (await app.admin.runs.events(run.id)).items.filter(({ event }) => event === "llm_called").length,
  ]).toEqual(["paused", 50]);
  const sum = (table) => selectNumber(app.db, `select sum(length(body)) from ${table}`);
  expect(sum("history") + sum("checkpoints")).toBeLessThan(4 * system.length);
});
