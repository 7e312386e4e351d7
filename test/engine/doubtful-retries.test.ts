import { expect, it } from "vitest";
import { OutcomeUnknownError } from "../../src/index.ts";
import { hangingCall, startEngine } from "../support/engine.ts";
import { lanes, recordingTool, refundGraph, refundTool, stepLane } from "../support/graphs.ts";

it("keeps the key of a call that may have arrived, through a retry whose request was rejected", async () => {
  const lostAtFirst = async (_args, _context, count) => {
    if (count === 1) throw new OutcomeUnknownError("The line went dead.");
    return {};
  };
  const refund = refundTool({ run: lostAtFirst });
  const app = await startEngine({ tools: { refund: refund.tool } });
  const run = await app.run(refundGraph(), { orderId: "A1", amount: 250 });
  await app.decide(run, app.manager);
  await app.admin.runs.retry(run.id);
  expect((await app.decide(run, app.manager, "reject")).error.code).toBe("approval_rejected");
  await app.admin.runs.retry(run.id);
  expect((await app.decide(run, app.manager)).status).toBe("completed");
  const [first, second] = refund.calls.map(({ context }) => context.idempotencyKey);
  expect(second).toBe(first);
});

it.each([
  ["no answer", () => Promise.reject(new OutcomeUnknownError("The line went dead."))],
  ["an unusable result", async () => 1n],
])("does not repeat an ordinary call with %s when the operator has spoken only of a payment", async (_name, send) => {
  const mail = recordingTool({ run: send });
  const refund = refundTool({ run: hangingCall().run });
  const app = await startEngine({ tools: { mail: mail.tool, refund: refund.tool } });
  const pay = { tool: "refund", args: { orderId: "A1", amount: 5 } };
  const run = await app.run(lanes([stepLane("mail", "tool", { tool: "mail" }), stepLane("pay", "tool", pay)]));
  expect(run.unknownCalls).toMatchObject([{ nodeId: "pay" }]);
  await app.admin.runs.retry(run.id, { result: {} });
  expect([(await app.settled(run)).error, mail.calls.length]).toMatchObject([
    { code: "outcome_unknown", nodeId: "mail" },
    1,
  ]);
  await app.admin.runs.retry(run.id, { result: {} });
  expect([(await app.settled(run)).status, mail.calls.length]).toEqual(["completed", 1]);
});
