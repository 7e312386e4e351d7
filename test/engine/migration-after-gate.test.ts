import { expect, it } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

it("refuses to migrate a run that stands just after a gate, whose grant the new version would drop", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const run = await app.run(refundGraph(), { orderId: "A1", amount: 250 }, { pauseAfter: ["review"] });
  await app.decide(run, app.manager);
  await app.admin.graphs.publish(refundGraph({ gate: { quorum: 2 } }));
  expect((await refusal(app.admin.runs.migrate(run.id, { version: 2 }))).code).toBe("invalid_migration");
  await app.admin.runs.continue(run.id);
  expect((await app.settled(run)).status).toBe("completed");
});
