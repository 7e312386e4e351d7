import { describe, expect, it, vi } from "vitest";
import { DAY, HOUR, SECOND } from "../support/clock.ts";
import { deferred, refusal, startEngine } from "../support/engine.ts";
import { chain, lineGraph, node, parentGraph, refundGraph } from "../support/graphs.ts";
import { sendJson } from "../support/http-peer.ts";
import { notifying, ORDER, startReceiver } from "../support/notices.ts";

const INSTANT = chain("instant", []);
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 });

async function hooked(handle = undefined, channel = {}, config = {}) {
  const hook = await startReceiver(handle);
  return { hook, app: await notifying({ hook: { ...hook.channel, ...channel } }, config) };
}

/** A receiver that answers nothing until it is released, and everything after. */
function holding() {
  const gate = deferred();
  return { handle: (_request, response) => gate.promise.then(() => sendJson(response, {})), release: gate.resolve };
}

const answering =
  (...statuses) =>
  (_request, response) =>
    sendJson(response, {}, statuses.length > 1 ? statuses.shift() : statuses[0]);

async function start(app, count = 1) {
  await app.admin.graphs.publish(INSTANT);
  return Promise.all(Array.from({ length: count }, () => app.admin.runs.start({ graph: "instant" })));
}

describe("what is announced", () => {
  it("is each turn in a request's life, and the end of its run", async () => {
    const { hook, app } = await hooked();
    const stages = [{ role: "lead" }, { role: "manager" }];
    const gate = { role: undefined, stages, remind: ["1h"], escalate: { after: "2h", role: "director" } };
    const run = await app.run(refundGraph({ gate }), ORDER);
    await app.pass(HOUR);
    await app.pass(HOUR);
    await app.decide(run, app.as("lea", "lead"));
    await app.admin.approvals.reassign((await app.pending(run))[0].id, { users: ["mia"] });
    await app.engine.settle();
    await app.decide(run, app.manager);

    const seen = hook.bodies().map(({ type, data }) => `${type} ${data.request?.stage ?? data.run.outcome}`);
    expect(seen.slice(0, 5)).toEqual([
      "approval.requested 0",
      "approval.reminded 0",
      "approval.escalated 0",
      "approval.requested 1",
      "approval.requested 1",
    ]);
    expect(seen.slice(5).sort()).toEqual(["approval.decided 1", "run.completed paid"]);
    expect(new Set(hook.ids()).size).toBe(7);
    expect(hook.bodies().find(({ type }) => type === "run.completed").data.output).toEqual({ receipt: { ok: true } });
  });

  it("includes rejections, expiry, flags, failures and cancellations, but no refused command", async () => {
    const { hook, app } = await hooked();
    const next = async () => {
      await app.engine.settle();
      const types = hook.types().sort();
      hook.requests.length = 0;
      return types;
    };
    const [rejected, cancelled, left] = [
      await app.run(refundGraph(), ORDER),
      await app.run(refundGraph(), ORDER),
      await app.run(refundGraph(), ORDER),
    ];
    await next();
    await refusal(app.as("eve").approvals.decide((await app.pending(left))[0].id, { decision: "approve" }));
    expect(await next()).toEqual([]);
    await app.decide(rejected, app.manager, "reject");
    expect(await next()).toEqual(["approval.decided", "run.completed"]);
    await app.admin.runs.cancel(cancelled.id);
    expect(await next()).toEqual(["run.cancelled"]);
    await app.admin.users.create({ id: "nobody-special", roles: [] });
    await app.pass(2 * DAY);
    expect(await next()).toEqual(["approval.expired", "run.completed"]);
    await app.run(refundGraph(), ORDER);
    expect(await next()).toEqual(["approval.flagged", "approval.requested"]);
    const fields = [{ name: "n", type: "number" }];
    await app.run(chain("broken", fields, node("divide", "set", { values: { n: "{{ 1 / n }}" } })));
    expect(await next()).toEqual(["run.failed"]);
  });

  it("includes a child run's requests, and not its end", async () => {
    const { hook, app } = await hooked();
    await app.admin.graphs.publish(lineGraph());
    const run = await app.run(parentGraph("outer", "line"), ORDER);
    await app.decide(run, app.manager);
    expect(
      hook
        .bodies()
        .map(({ type, data: { run } }) => [type, run.graphId, run.rootId])
        .sort(),
    ).toEqual([
      ["approval.decided", "line", run.id],
      ["approval.requested", "line", run.id],
      ["run.completed", "outer", run.id],
    ]);
  });

  it("is abridged when it is large", async () => {
    const { hook, app } = await hooked();
    await app.run(refundGraph(), { ...ORDER, orderId: "x".repeat(200_000) });
    const [{ data }] = hook.bodies();
    expect(data).toMatchObject({ abridged: true, request: { status: "pending" } });
    expect(data.request).not.toHaveProperty("calls");
  });
});

describe("a channel", () => {
  it("carries only its events, graphs and tenants, which are the default one unless named", async () => {
    const limits = {
      plain: {},
      south: { tenant: ["South"] },
      ends: { events: ["run.completed"] },
      one: { graphs: ["refund"] },
    };
    const hooks = Object.fromEntries(
      await Promise.all(Object.keys(limits).map(async (name) => [name, await startReceiver()])),
    );
    const app = await notifying(
      Object.fromEntries(Object.keys(limits).map((name) => [name, { ...hooks[name].channel, ...limits[name] }])),
    );
    await start({ admin: app.engine.as({ user: "root", roles: ["admin"], tenant: "south" }) });
    await start(app);
    await app.run(refundGraph(), ORDER);
    const seen = (name) =>
      hooks[name]
        .bodies()
        .map(({ type, data }) => `${data.tenant} ${type}`)
        .sort();
    expect(Object.keys(limits).map(seen)).toEqual([
      ["default approval.requested", "default run.completed"],
      ["south run.completed"],
      ["default run.completed"],
      ["default approval.requested"],
    ]);
  });

  it("whose name has passed to another tenant does not get what was waiting under it", async () => {
    const { hook, app } = await hooked(undefined, { retryFor: "0s" }, { worker: "none" });
    await start(app);
    const next = await app.restart({
      worker: "all",
      channels: { hook: { ...hook.channel, tenant: "south", retryFor: "0s" } },
    });
    await next.engine.settle();
    expect(hook.requests).toEqual([]);
    expect((await next.admin.notifications.list()).items).toMatchObject([{ error: { code: "unknown_channel" } }]);
  });

  it("that was not there at the time is owed nothing, and no channel means no timer", async () => {
    const hook = await startReceiver();
    const bare = await startEngine();
    await start(bare);
    // The polls for runs and for changed users.
    expect(bare.clock.timerCount).toBe(2);
    await (await bare.restart({ channels: { hook: hook.channel } })).engine.settle();
    expect(hook.requests).toEqual([]);
  });
});

describe("the courier", () => {
  it("is woken by the commit, sends a few at once, and holds up neither runs nor other channels", async () => {
    const { handle, release } = holding();
    const [slow, quick] = [await startReceiver(handle), await startReceiver()];
    const app = await notifying({ slow: slow.channel, quick: quick.channel });
    expect((await start(app, 20)).map(({ status }) => status)).toEqual(Array(20).fill("completed"));
    await eventually(() => expect([quick.requests.length, slow.requests.length]).toEqual([20, 8]));
    release();
    await app.engine.settle();
    expect(new Set(slow.ids()).size).toBe(20);
  });

  it("shares a backlog larger than it leases with another process, and each is sent once", async () => {
    const { hook, app } = await hooked(undefined, {}, { worker: "none" });
    await start(app, 600);
    const workers = [await app.open({ worker: "all" }), await app.open({ worker: "all" })];
    await Promise.all(workers.map(({ engine }) => engine.settle()));
    expect([hook.requests.length, new Set(hook.ids()).size]).toEqual([600, 600]);
  });

  it("keeps its lease while a receiver is slow", async () => {
    const { handle, release } = holding();
    const { hook, app } = await hooked(handle, { timeout: "5m" });
    const other = await app.open({ worker: "none" });
    await start(app);
    await eventually(() => expect(hook.requests).toHaveLength(1));
    for (let seconds = 0; seconds < 30; seconds += 4) {
      app.clock.advance(4 * SECOND);
      // Its poll is planned again once the renewal is on disk.
      await eventually(() => expect(app.clock.timerCount).toBe(4));
    }
    await (await other.restart({ worker: "all" })).engine.settle();
    release();
    await app.engine.settle();
    expect(hook.requests).toHaveLength(1);
  });

  it("in mode none sends nothing, and in mode own only what its process caused", async () => {
    const { hook, app } = await hooked(undefined, {}, { worker: "none" });
    const [left] = await start(app);
    await app.engine.settle();
    const own = await app.open({ worker: "own" });
    const server = await app.open({ worker: "all" });
    const [caused] = await start(own);
    await own.engine.settle();
    expect(hook.bodies().map(({ data }) => data.run.id)).toEqual([caused.id]);
    await server.pass(HOUR);
    expect(hook.bodies().map(({ data }) => data.run.id)).toEqual([caused.id, left.id]);
  });

  it("lets a message in flight finish at close", async () => {
    const { handle, release } = holding();
    const { hook, app } = await hooked(handle, {}, { drainTimeout: "1m" });
    await start(app);
    await eventually(() => expect(hook.requests).toHaveLength(1));
    const closing = app.engine.close();
    release();
    await closing;
    expect(app.clock.timerCount).toBe(0);
    await (await app.open()).pass(HOUR);
    expect(hook.requests).toHaveLength(1);
  });

  it.each(["all", "own"])("in mode %s hands back at close what it could not finish", async (worker) => {
    const { handle, release } = holding();
    const { hook, app } = await hooked(handle, {}, { worker });
    await start(app, 10);
    await eventually(() => expect(hook.requests).toHaveLength(8));
    const next = await app.restart({ worker: "all" });
    release();
    await next.engine.settle();
    expect([hook.requests.length, new Set(hook.ids()).size]).toEqual([18, 10]);
  });
});

describe("a failed attempt", () => {
  it("is repeated after waits that grow, across a restart, with the same id and body", async () => {
    const { hook, app: first } = await hooked(answering(500, 404, 302, 503, 200), { events: ["approval.requested"] });
    await first.decide(await first.run(refundGraph(), ORDER), first.manager);
    const app = await first.restart();
    const counts = [];
    for (const seconds of [3, 2, 3, 2, 7, 3, 14, 6, 3600]) {
      await app.pass(seconds * SECOND);
      counts.push(hook.requests.length);
    }
    expect(counts).toEqual([1, 2, 2, 3, 3, 4, 4, 5, 5]);
    expect(new Set(hook.requests.map(({ headers, body }) => headers["webhook-id"] + body)).size).toBe(1);
  });

  it("waits as long as Retry-After says, and so does the rest of its channel", async () => {
    let limited = true;
    const { hook, app } = await hooked((_request, response) =>
      limited ? sendJson(response, {}, 429, { "retry-after": "120" }) : sendJson(response, {}),
    );
    await app.run(INSTANT);
    limited = false;
    await app.run(INSTANT);
    await app.pass(119 * SECOND);
    expect(hook.requests).toHaveLength(1);
    await app.pass(SECOND);
    expect([hook.requests.length, new Set(hook.ids()).size]).toEqual([3, 2]);
  });

  it("that timed out spares those behind it the same wait", async () => {
    const { handle, release } = holding();
    const { hook, app } = await hooked(handle, { timeout: "10s" });
    await start(app, 20);
    await eventually(() => expect(hook.requests).toHaveLength(8));
    await app.pass(10 * SECOND);
    expect(hook.requests).toHaveLength(8);
    release();
    await app.pass(30 * SECOND);
    expect([hook.requests.length, new Set(hook.ids()).size]).toEqual([28, 20]);
  });

  it("is given up on after a day, and then listed", async () => {
    const { hook, app } = await hooked(answering(500));
    const run = await app.run(INSTANT);
    for (let hours = 1; hours < 24; hours++) await app.pass(HOUR);
    expect(await app.failures()).toEqual([]);
    await app.pass(HOUR);
    await app.pass(DAY);
    expect(await app.failures()).toEqual([
      {
        id: hook.ids()[0],
        channel: "hook",
        event: "run.completed",
        graphId: "instant",
        runId: run.id,
        requestId: null,
        user: null,
        attempts: 25,
        error: { code: "http_500", message: "The receiver answered 500." },
        createdAt: "2030-01-01T00:00:00.000Z",
        failedAt: "2030-01-02T00:00:00.000Z",
      },
    ]);
  });
});

describe("the list of failures", () => {
  it("lets an operator send one again with its id, or dismiss it, and records who did", async () => {
    const { hook, app } = await hooked(answering(410, 410, 200));
    await app.run(INSTANT);
    await app.run(INSTANT);
    const { notifications } = app.as("olga", "operator");
    const page = await notifications.list({ limit: 1 });
    const [first, second] = [page.items[0], (await notifications.list({ cursor: page.next })).items[0]];
    await notifications.retry(first.id);
    await notifications.dismiss(second.id);
    await app.engine.settle();
    await app.pass(DAY);
    expect(hook.ids()).toEqual([first.id, second.id, first.id]);
    expect(await app.failures()).toEqual([]);
    expect((await refusal(notifications.retry(second.id))).code).toBe("not_found");

    const recorded = [];
    for await (const { event, user } of app.engine.exportAudit()) if (user === "olga") recorded.push(event);
    expect(recorded).toEqual(["notification_retried", "notification_dismissed"]);
    expect((await app.engine.verifyAudit()).problems).toEqual([]);
  });

  it("is read by auditors, and by nobody else or elsewhere", async () => {
    const { app } = await hooked(answering(410));
    await app.run(INSTANT);
    const { notifications } = app.as("aud", "auditor");
    const [{ id }] = (await notifications.list()).items;
    const others = app.as("rex", "requester", "designer", "manager").notifications;
    const south = app.engine.as({ user: "root", roles: ["admin"], tenant: "south" }).notifications;
    const refused = [
      notifications.retry(id),
      notifications.dismiss(id),
      others.list(),
      south.retry(id),
      south.dismiss(id),
    ];
    const codes = (await Promise.all(refused.map(refusal))).map(({ code }) => code);
    expect(codes).toEqual(["forbidden", "forbidden", "forbidden", "not_found", "not_found"]);
    expect((await south.list()).items).toEqual([]);
  });
});
