import { expect, test } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

const HOUR_MS = 3_600_000;

async function setUp() {
  const refund = refundTool({ approval: { roles: ["manager"], when: "amount > 100", allowDelegation: true } });
  const app = await startEngine({ tools: { refund: refund.tool } });
  const ask = async (orderId, gate = {}, by = app.admin) => {
    const graph = refundGraph({ gate });
    if ("expiresIn" in gate && !gate.expiresIn) graph.edges = graph.edges.filter(({ on }) => on !== "expired");
    await app.admin.graphs.publish(graph);
    return (await app.pending(await by.runs.start({ graph: "refund", input: { orderId, amount: 250 } })))[0];
  };
  const orders = async (who, query = {}) =>
    (await who.inbox.list(query)).items.map(({ calls }) => calls[0].args.orderId);
  return { ...app, ask, orders };
}

test("pending requests come by deadline, then by age, with those that have none last", async () => {
  const { ask, orders, manager } = await setUp();
  await ask("never", { expiresIn: undefined });
  await ask("late", { expiresIn: "48h" });
  await ask("soon", { expiresIn: "1h" });
  await ask("as soon", { expiresIn: "1h" });

  expect(await orders(manager)).toEqual(["soon", "as soon", "late", "never"]);
  const { next } = await manager.inbox.list({ limit: 3 });
  expect(await orders(manager, { cursor: next })).toEqual(["never"]);
});

test("mine holds what names me or I have claimed, and roles what any holder of my roles may take", async () => {
  const { ask, orders, manager, admin, as } = await setUp();
  await ask("named", { users: ["mia"] });
  const claimed = await ask("claimed");
  await ask("open");
  await manager.approvals.claim(claimed.id);

  expect(await orders(manager, { box: "mine" })).toEqual(["named", "claimed"]);
  expect(await orders(manager, { box: "roles" })).toEqual(["claimed", "open"]);
  expect(await orders(manager)).toEqual(["named", "claimed", "open"]);
  expect(await orders(as("max", "manager"), { box: "mine" })).toEqual([]);
  expect(await orders(admin)).toEqual([]);
  expect(await orders(admin, { box: "all" })).toHaveLength(3);
  expect((await refusal(manager.inbox.list({ box: "all" }))).code).toBe("forbidden");
});

test("a request waits only for its current stage, and not for its requester or those who have voted", async () => {
  const { ask, orders, manager, as } = await setUp();
  const [asker, max, finance] = [as("ray", "manager", "requester"), as("max", "manager"), as("fay", "finance")];
  const { id } = await ask(
    "A",
    { role: undefined, stages: [{ role: "manager", quorum: 2 }, { role: "finance" }] },
    asker,
  );
  const waitsFor = async () =>
    Promise.all([asker, manager, max, finance].map(async (who) => (await orders(who)).length));

  expect(await waitsFor()).toEqual([0, 1, 1, 0]);
  await manager.approvals.decide(id, { decision: "approve" });
  expect(await waitsFor()).toEqual([0, 0, 1, 0]);
  expect(await orders(manager, { box: "done" })).toEqual(["A"]);
  await max.approvals.decide(id, { decision: "approve" });
  expect(await waitsFor()).toEqual([0, 0, 0, 1]);
  await finance.approvals.decide(id, { decision: "approve", edits: { amount: 300 } });
  expect(await waitsFor()).toEqual([0, 1, 1, 0]);
  expect(await orders(manager, { box: "done" })).toEqual([]);
});

test("done holds what was decided or has expired, latest first", async () => {
  const { ask, orders, manager, pass } = await setUp();
  const [first, second] = [await ask("first"), await ask("second"), await ask("expired", { expiresIn: "1h" })];
  await manager.approvals.decide(second.id, { decision: "reject" });
  await pass(2 * HOUR_MS);
  await pass(HOUR_MS);
  await manager.approvals.decide(first.id, { decision: "approve" });

  expect(await orders(manager, { box: "done" })).toEqual(["first", "expired", "second"]);
  expect(await orders(manager)).toEqual([]);
});

test("a delegate has the delegator's requests for as long as the delegation lasts, even one that they have claimed", async () => {
  const { ask, orders, admin, as } = await setUp();
  await admin.users.create({ id: "mia", roles: ["manager"] });
  await admin.users.create({ id: "dan", roles: [] });
  const [request, dan] = [await ask("A"), as("dan")];
  const delegation = await admin.delegations.create({ from: "mia", to: "dan", end: "2099-01-01T00:00Z" });
  expect(await orders(dan)).toEqual(["A"]);
  await dan.approvals.claim(request.id);
  await admin.delegations.revoke(delegation.id);
  expect(await orders(dan)).toEqual([]);
});

test("a search wants every word, in any case, and takes none as a pattern", async () => {
  const { ask, orders, manager } = await setUp();
  await ask("Zoë-1", { description: "Broken 100% of the time" });
  const other = await ask("Zoë-2");

  expect(await orders(manager, { search: "ZOË" })).toEqual(["Zoë-1", "Zoë-2"]);
  expect(await orders(manager, { search: " broken  zoë " })).toEqual(["Zoë-1"]);
  expect(await orders(manager, { search: "%" })).toEqual(["Zoë-1"]);
  expect(await orders(manager, { search: other.runId })).toEqual(["Zoë-2"]);
  expect(await orders(manager, { search: "zoë missing" })).toEqual([]);
});

test("a held answer comes when another process changes what the caller sees", async () => {
  const { ask, open } = await setUp();
  const elsewhere = (await open({ worker: "none" })).manager;
  const { version: seen } = await elsewhere.inbox.changes();
  const held = elsewhere.inbox.changes({ seen }, { wait: 300 });
  await ask("A");
  expect((await held).version).not.toBe(seen);
});

test("the version follows the open request, and nothing that the caller may not see", async () => {
  const { ask, manager, as } = await setUp();
  const { id: requestId } = await ask("A");
  const finance = as("fay", "finance");
  const versions = async () => ({
    manager: await manager.inbox.changes({ search: "nothing", requestId }),
    finance: await finance.inbox.changes({ requestId }),
  });
  const before = await versions();
  await as("max", "manager").approvals.claim(requestId);
  await ask("B");

  expect((await versions()).manager).not.toEqual(before.manager);
  expect((await versions()).finance).toEqual(before.finance);
  expect(await finance.inbox.changes({ requestId: "no such request" })).toEqual(before.finance);
});

test("a held answer ends with its signal, and when the engine closes", async () => {
  const { manager, engine } = await setUp();
  const before = await manager.inbox.changes();
  const controller = new AbortController();
  const aborted = manager.inbox.changes({ seen: before.version }, { wait: 300, signal: controller.signal });
  const closed = manager.inbox.changes({ seen: before.version }, { wait: 300 });
  controller.abort();
  expect(await aborted).toEqual(before);
  await engine.close();
  expect(await closed).toEqual(before);
});

test("a trial is in nobody's inbox, and only its owner is offered its decisions", async () => {
  const { orders, manager, admin, as, pending } = await setUp();
  const designer = as("dee", "designer");
  const [{ id }] = await pending(
    await designer.runs.try({ graph: refundGraph(), input: { orderId: "A", amount: 250 } }),
  );

  expect([await orders(manager), await orders(admin, { box: "all" })]).toEqual([[], []]);
  expect((await designer.approvals.review(id)).refusals.approve).toBeNull();
  expect((await as("otto", "operator", "manager").approvals.review(id)).refusals.approve.code).toBe("not_eligible");
});
