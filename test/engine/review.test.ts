import { expect, test } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

async function setUp(gate = {}) {
  const refund = refundTool({ approval: { roles: ["manager"], when: "amount > 100", allowDelegation: true } });
  const app = await startEngine({ tools: { refund: refund.tool } });
  await app.admin.graphs.publish(refundGraph({ gate }));
  const asker = app.as("ray", "requester", "manager");
  const run = await asker.runs.start({ graph: "refund", input: { orderId: "A1", amount: 250 } });
  const [request] = await app.pending(run);
  const codes = async (who) =>
    Object.fromEntries(
      Object.entries((await who.approvals.review(request.id)).refusals).map(([name, why]) => [name, why?.code ?? "ok"]),
    );
  return { ...app, asker, run, request, codes, refunds: refund.calls };
}

test("each person is told what they may do, in the words that the command would refuse with", async () => {
  const { codes, manager, asker, admin, as, request } = await setUp({ quorum: 2 });
  expect(await codes(manager)).toEqual({
    approve: "ok",
    reject: "ok",
    respond: "invalid_request",
    claim: "ok",
    release: "forbidden",
    reassign: "forbidden",
  });
  expect(await codes(asker)).toMatchObject({ approve: "self_approval", reject: "ok" });
  expect(await codes(admin)).toMatchObject({ approve: "not_eligible", reassign: "ok" });
  expect((await refusal(as("stranger").approvals.review(request.id))).code).toBe("forbidden");

  await manager.approvals.decide(request.id, { decision: "approve" });
  const max = as("max", "manager");
  expect(await codes(manager)).toMatchObject({ approve: "already_decided" });
  await max.approvals.claim(request.id);
  expect(await codes(max)).toMatchObject({ approve: "ok", release: "ok" });
  const late = as("lee", "manager");
  const { code, message } = await refusal(late.approvals.decide(request.id, { decision: "approve" }));
  expect((await late.approvals.review(request.id)).refusals.approve).toEqual({ code, message });
});

test("nothing is offered once the deadline has passed, even before a worker has noticed", async () => {
  const { codes, manager, request, restart } = await setUp();
  expect((await codes(manager)).approve).toBe("ok");
  const app = await restart({ worker: "none" });
  app.clock.advance(49 * 3_600_000);
  const review = await app.manager.approvals.review(request.id);
  expect(review).toMatchObject({ request: { status: "pending" }, refusals: { approve: { code: "already_decided" } } });
});

test("a delegate is told whom they would decide for", async () => {
  const { admin, as, request } = await setUp();
  await admin.users.create({ id: "mia", roles: ["manager"] });
  await admin.users.create({ id: "dan", roles: [] });
  await admin.delegations.create({ from: "mia", to: "dan", end: "2099-01-01T00:00Z" });
  expect(await as("dan").approvals.review(request.id)).toMatchObject({
    onBehalfOf: "mia",
    refusals: { approve: null },
  });
});

test("a preview shows the call that edits would make, and neither it nor a review changes anything", async () => {
  const { manager, asker, request, run, settled, refunds } = await setUp();
  const { id, digest } = request;
  await manager.approvals.review(id);
  expect(await manager.approvals.preview(id, { digest, edits: { amount: 200 } })).toMatchObject({
    title: "Refund 200 on A1",
    calls: [{ tool: "refund", args: { orderId: "A1", amount: 200 } }],
  });
  expect((await refusal(manager.approvals.preview(id, { digest, edits: { amount: "x" } }))).code).toBe("invalid_edit");
  expect((await refusal(manager.approvals.preview(id, { digest: "old", edits: {} }))).code).toBe("stale_request");
  expect((await refusal(asker.approvals.preview(id, { digest, edits: {} }))).code).toBe("self_approval");

  expect(await settled(run)).toEqual(run);
  expect(refunds).toEqual([]);
  await manager.approvals.decide(id, { decision: "approve" });
  expect(await settled(run)).toMatchObject({ status: "completed", state: { amount: 250 } });
  expect((await manager.approvals.review(id)).request.decisions).toHaveLength(1);
});
