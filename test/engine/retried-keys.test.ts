import { expect, it } from "vitest";
import { OutcomeUnknownError } from "../../src/index.ts";
import { startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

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
