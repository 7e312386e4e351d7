import { describe, expect, it } from "vitest";
import { refusal, startEngine } from "../../support/engine.ts";
import { chain, field, node, refundGraph, refundTool } from "../../support/graphs.ts";
import { deliveryOf } from "../../support/providers.ts";
import { WEBHOOK_SECRET as secret, signedDelivery } from "../../support/webhook.ts";

const deliver = async ({ engine, clock }, hook, id, body) =>
  (await engine.receive(hook, deliveryOf(signedDelivery(id, body, clock.now())))).runId;

describe("a webhook's requester", () => {
  const MIA = { id: "mia", roles: ["manager", "admin"], email: "Mia@example.com", manager: "ben" };

  async function startShop(users, more = {}) {
    const input = { orderId: "A-1", amount: 250 };
    const shop = { graph: "refund", secret, input, requester: "{{ body.by }}", ...more };
    const app = await startEngine({ tools: { refund: refundTool().tool }, webhooks: { shop } });
    await app.admin.graphs.publish(refundGraph({ gate: { title: "For {{ run.requesterManager }}" } }));
    for (const user of users) await app.admin.users.create(user);
    const ask = async (by, id = String(by)) => app.admin.runs.get(await deliver(app, "shop", id, { by }));
    return { ...app, ask };
  }

  it.each(["MIA", "mia@EXAMPLE.com"])("named as %s cannot approve, and the trace shows who vouched", async (by) => {
    const app = await startShop([MIA]);
    const run = await app.ask(by);
    expect(run.requester).toBe("mia");
    expect(await app.events(run, "run_started")).toMatchObject([{ user: "mia", credential: "webhook:shop" }]);
    expect(await app.pending(run)).toMatchObject([{ title: "For ben" }]);
    expect((await refusal(app.decide(run, app.manager))).code).toBe("self_approval");
    expect((await app.decide(run, app.as("ben", "manager"))).outcome).toBe("paid");
  });

  it("needs no role, and gains none", async () => {
    const app = await startShop([{ id: "ann", roles: [] }]);
    const run = await app.ask("ann");
    expect((await refusal(app.as("ann").runs.cancel(run.id))).code).toBe("forbidden");
    expect((await app.admin.users.get("ann")).roles).toEqual([]);
  });

  it("is refused if missing, unknown, disabled or ambiguous, and can be sent again once that is put right", async () => {
    const app = await startShop([MIA, { id: "ann", roles: [], email: "mia@example.com" }]);
    expect((await refusal(app.ask(undefined))).code).toBe("invalid_input");
    const unknown = (message) => ({ code: "unknown_requester", message: expect.stringMatching(message) });
    expect(await refusal(app.ask("mia-at-github"))).toMatchObject(unknown(/is no user's id/));
    expect(await refusal(app.ask("mia@example.com"))).toMatchObject(unknown(/more than one/));
    await app.admin.users.update("ann", { disabled: true });
    expect(await refusal(app.ask("ann"))).toMatchObject(unknown(/disabled/));
    expect((await app.admin.runs.list()).items).toEqual([]);
    expect((await app.ask("mia@example.com")).requester).toBe("mia");
  });

  it("is refused if it is one user's id and another's address", async () => {
    const app = await startShop([MIA, { id: "mia@example.com", roles: [] }]);
    expect((await refusal(app.ask("mia@example.com"))).message).toMatch(/more than one/);
  });

  it("follows a changed address, while a redelivery still gets its run", async () => {
    const app = await startShop([MIA]);
    const run = await app.ask("mia@example.com", "1");
    await app.admin.users.update("mia", { email: "m@example.com" });
    expect((await refusal(app.ask("mia@example.com", "2"))).code).toBe("unknown_requester");
    expect((await app.ask("m@example.com", "2")).requester).toBe("mia");
    expect((await app.ask("mia@example.com", "1")).id).toBe(run.id);
  });

  it("who becomes a user later, under another id, can approve neither in person nor through a delegate", async () => {
    const app = await startShop([{ id: "ann", roles: [] }], { unknownRequester: "accept" });
    const run = await app.ask(MIA.email);
    await app.admin.users.create(MIA);
    await app.manager.delegations.create({ to: "ann", end: "2030-02-01T00:00Z" });
    for (const who of [app.manager, app.as("ann")]) {
      expect((await refusal(app.decide(run, who))).code).toBe("self_approval");
    }
    expect(await app.pending(run)).toMatchObject([{ flag: expect.stringContaining("too few") }]);
    expect((await app.decide(run, app.as("ben", "manager"))).outcome).toBe("paid");
  });

  it("is taken as given where outsiders are accepted, or the tenant keeps no users", async () => {
    const open = await startShop([MIA], { unknownRequester: "accept" });
    expect((await open.ask("Guest@example.com")).requester).toBe("guest@example.com");
    expect((await open.ask("mia@example.com")).requester).toBe("mia");

    const bare = await startShop([]);
    await bare.engine.as({ user: "root", roles: ["admin"], tenant: "acme" }).users.create({ ...MIA, id: "other" });
    expect((await bare.ask(MIA.email)).requester).toBe("mia@example.com");
    expect((await refusal(bare.decide(await bare.ask("Mia"), bare.manager))).code).toBe("self_approval");
  });
});

describe("webhooks with a business key", () => {
  const key = "order-{{ body.order }}";
  const WEBHOOKS = {
    placed: { graph: "order", secret, key, input: {} },
    paid: { graph: "order", secret, key, signal: "{{ body.type }}", input: { amount: "{{ body.amount }}" } },
  };
  const PAID = { order: 1, type: "paid", amount: 5 };
  const payment = (id) => node(id, "wait", { signal: "paid", schema: { required: ["amount"] }, saveAs: id });

  async function startOrders(...waits) {
    const app = await startEngine({ webhooks: WEBHOOKS });
    const fields = waits.map((id) => field(id, "object"));
    await app.admin.graphs.publish(chain("order", fields, ...waits.map(payment)));
    return app;
  }

  it("start one run at a time for a key, and tell a redelivery from another event", async () => {
    const app = await startOrders("first");
    const runId = await deliver(app, "placed", "1", { order: 1 });
    expect((await app.admin.runs.get(runId)).key).toBe("order-1");
    expect(await deliver(app, "placed", "1", { order: 1 })).toBe(runId);
    expect((await refusal(deliver(app, "placed", "2", { order: 1 }))).code).toBe("key_in_use");
  });

  it("signal the run that has the key, once however many processes get the delivery", async () => {
    const app = await startOrders("first", "second");
    const other = await app.open();
    const id = await deliver(app, "placed", "1", { order: 1 });
    await deliver(app, "placed", "2", { order: 2 });
    const answers = await Promise.all([app, other, app].map((to) => deliver(to, "paid", "1", PAID)));
    expect(answers).toEqual([id, id, id]);
    expect(await app.settled({ id })).toMatchObject({ currentNodes: ["second"], state: { first: { amount: 5 } } });
    expect(await app.events({ id }, "signal_received")).toMatchObject([{ credential: "webhook:paid" }]);
  });

  it("refuse a signal that comes before its run, and take it when it is sent again", async () => {
    const app = await startOrders("first");
    expect((await refusal(deliver(app, "paid", "1", PAID))).code).toBe("no_open_run");
    const id = await deliver(app, "placed", "1", { order: 1 });
    expect((await refusal(deliver(app, "paid", "1", { ...PAID, amount: null }))).code).toBe("invalid_input");
    expect((await refusal(deliver(app, "paid", "1", { ...PAID, type: "sent" }))).code).toBe("invalid_request");
    expect(await deliver(app, "paid", "1", PAID)).toBe(id);
  });

  it("answer the redelivery of a signal that ended its run, and keep it from the next run with that key", async () => {
    const app = await startOrders("first");
    const id = await deliver(app, "placed", "1", { order: 1 });
    await deliver(app, "paid", "1", PAID);
    expect(await deliver(app, "paid", "1", PAID)).toBe(id);
    expect((await refusal(deliver(app, "paid", "2", PAID))).code).toBe("no_open_run");
    const next = await deliver(app, "placed", "2", { order: 1 });
    expect(await deliver(app, "paid", "1", PAID)).toBe(id);
    expect((await app.settled({ id: next })).status).toBe("paused");
  });

  it("do not reach the run of another tenant", async () => {
    const app = await startOrders("first");
    await deliver(app, "placed", "1", { order: 1 });
    const acme = await app.open({ webhooks: { paid: { ...WEBHOOKS.paid, tenant: "acme" } } });
    expect((await refusal(deliver(acme, "paid", "1", PAID))).code).toBe("no_open_run");
  });
});
