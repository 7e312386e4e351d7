import { expect, it } from "vitest";
import { OutcomeUnknownError } from "../../src/index.ts";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { HOUR } from "../support/clock.ts";
import { startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };
const [MANAGER, FINANCE] = [{ roles: ["manager"] }, { roles: ["finance"] }];

it("lists a fork's unanswered call as unknown, instead of asking about it, when its floor has risen", async () => {
  const run = () => Promise.reject(new OutcomeUnknownError("The line went dead."));
  const before = refundTool({ idempotent: true, run });
  const first = await startEngine({ tools: { refund: before.tool } });
  const original = await first.run(refundGraph({ pay: { retry: { maxAttempts: 2, backoff: "1h" } } }), ORDER);
  const fork = await first.admin.runs.fork(original.id, { step: 0 });
  await first.decide(fork, first.manager);

  const after = refundTool({ idempotent: true, approval: [MANAGER, FINANCE] });
  const app = await first.restart({ tools: { refund: after.tool } });
  await app.pass(HOUR);
  expect(await app.admin.runs.get(fork.id)).toMatchObject({
    status: "failed",
    error: { code: "outcome_unknown" },
    unknownCalls: [{ idempotencyKey: before.calls[0].context.idempotencyKey }],
  });
  expect([await app.pending(fork), after.calls]).toEqual([[], []]);
});

it("takes an edit of a model's call at a stage whose rule the floor has lost", async () => {
  const { app: first, server } = await startAgent({ refund: { approval: [MANAGER, FINANCE] } });
  server.reply(calls(["refund", ORDER]), "ok");
  const run = await first.run(agentGraph({ tools: ["refund"] }), QUESTION);
  await first.decide(run, first.manager);

  const after = refundTool({ approval: MANAGER });
  const app = await first.restart({ tools: { refund: after.tool } });
  await app.decide(run, app.as("fay", "finance"), { decision: "approve", edits: { amount: 200 } });
  const [request] = await app.pending(run);
  expect([request.stage, request.decisions.map(({ voided }) => voided), after.calls]).toEqual([0, [true, true], []]);
  await app.decide(run, app.manager, { decision: "approve", digest: request.digest });
  expect(after.calls.map(({ args }) => args.amount)).toEqual([200]);
});
