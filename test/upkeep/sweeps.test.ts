import { expect, test } from "vitest";
import { REQUESTS_PER_BATCH } from "../../src/engine/people/sweeps.ts";
import { manualClock, SECOND } from "../support/clock.ts";
import { execute, selectNumber } from "../support/database.ts";
import { startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

const COUNT = 2 * REQUESTS_PER_BATCH + 10;
const APPROVE = { decision: "approve" };

/** More requests for two managers than one batch takes, in a process that leaves the rest to others. */
async function manyWaiting(managers) {
  const app = await startEngine({ worker: "none", tools: { refund: refundTool().tool } });
  const { admin } = app;
  for (const id of managers) await admin.users.create({ id, roles: ["manager"] });
  const graph = refundGraph({ gate: { quorum: 2 } });
  await admin.graphs.publish(graph);
  const start = { graph: graph.id, input: { orderId: "A1", amount: 250 } };
  await Promise.all(Array.from({ length: COUNT }, () => admin.runs.start(start)));
  const requests = async (query = {}) => (await admin.approvals.list({ ...query, limit: COUNT })).items;
  const ids = (await requests()).map(({ id }) => id);
  return {
    ...app,
    ids,
    last: ids.at(-1),
    flagged: async () => (await requests({ flagged: true })).length,
    voided: async () => (await requests()).filter(({ decisions }) => decisions[0]?.voided).length,
    work: async () => (await app.open({ worker: "all" })).engine.settle(),
    approveAll: (who) => Promise.all(ids.map((id) => who.approvals.decide(id, APPROVE))),
  };
}

test("changes to users return after one batch each, and another process judges the other flags", async () => {
  const { admin, engine, flagged, work } = await manyWaiting(["mia"]);
  await admin.users.create({ id: "rita", roles: ["requester"] });
  expect(await flagged()).toBe(COUNT);
  await admin.users.create({ id: "max", roles: ["manager"] });
  expect(await flagged()).toBe(COUNT - REQUESTS_PER_BATCH);
  expect((await engine.figures()).dueEffects.people).toBe(2);
  await work();
  expect(await flagged()).toBe(0);
  expect((await engine.figures()).dueEffects.people).toBe(0);
});

test.each([
  ["was disabled", [{ disabled: true }]],
  ["lost the role", [{ roles: [] }]],
  ["was disabled for a moment", [{ disabled: true }, { disabled: false }]],
  ["lost the role for a moment", [{ roles: [] }, { roles: ["manager"] }]],
])("the vote of someone who %s does not count before the sweep has reached it", async (_, changes) => {
  const { admin, as, manager, last, approveAll, voided, work } = await manyWaiting(["mia", "max", "moe"]);
  await approveAll(manager);
  for (const change of changes) await admin.users.update("mia", change);
  expect(await voided()).toBe(REQUESTS_PER_BATCH);
  expect(await as("max", "manager").approvals.decide(last, APPROVE)).toMatchObject({
    status: "pending",
    decisions: [{ user: "mia", voided: true }, { user: "max" }],
  });
  await work();
  expect(await voided()).toBe(COUNT);
});

test("a vote lapses though the clock of the process that took it was ahead", async () => {
  const { admin, as, clock, last, open } = await manyWaiting(["mia", "max", "moe"]);
  await (await open({ clock: manualClock(clock.now() + SECOND) })).manager.approvals.decide(last, APPROVE);
  await admin.users.update("mia", { roles: [] });
  expect((await as("max", "manager").approvals.decide(last, APPROVE)).status).toBe("pending");
});

test("a vote that is cast after the role has come back outlasts the sweep", async () => {
  const { admin, as, manager, last, clock, db, work } = await manyWaiting(["mia", "max"]);
  await manager.approvals.decide(last, APPROVE);
  await admin.users.update("mia", { roles: [] });
  await admin.users.update("mia", { roles: ["manager"] });
  clock.advance(SECOND);
  await manager.approvals.decide(last, APPROVE);
  await work();
  expect((await as("max", "manager").approvals.decide(last, APPROVE)).status).toBe("approved");
  expect(selectNumber(db, "SELECT count(*) FROM items WHERE kind = 'loss of rights'")).toBe(0);
});

test("the claim of someone who was disabled keeps nobody out before the sweep has reached it", async () => {
  const { admin, as, manager, last } = await manyWaiting(["mia", "max", "moe"]);
  await manager.approvals.claim(last);
  await admin.users.update("mia", { disabled: true });
  expect((await as("max", "manager").approvals.claim(last)).claimedBy).toBe("max");
});

test("a sweep that fails leaves the change made, and is taken up when its lease ends", async () => {
  const { admin, db, clock, errors, flagged, work } = await manyWaiting(["mia"]);
  execute(db, "ALTER TABLE audiences RENAME TO away");
  expect((await admin.users.create({ id: "max", roles: ["manager"] })).id).toBe("max");
  expect(errors.splice(0)).toHaveLength(1);
  execute(db, "ALTER TABLE away RENAME TO audiences");
  clock.advance(10 * SECOND);
  await work();
  expect(await flagged()).toBe(0);
});
