import { describe, expect, it } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

const START = { graph: "refund", input: { orderId: "A1", amount: 250 } };

async function company(tool = {}) {
  const app = await startEngine({ tools: { refund: refundTool(tool).tool } });
  await app.admin.graphs.publish(refundGraph({ threshold: 50 }));
  await app.admin.graphs.publish(refundGraph());
  const run = await app.as("rae", "requester").runs.start(START);
  const [request] = await app.pending(run);
  return { app, run, request };
}

describe("roles", () => {
  const ACTIONS = {
    publish: (api) => api.graphs.publish(refundGraph()),
    draft: (api) => api.drafts.save("draft", { graph: {} }),
    start: (api) => api.runs.start(START),
    startOld: (api) => api.runs.start({ ...START, version: 1 }),
    readRun: (api, { run }) => api.runs.events(run.id),
    readRequest: (api, { request }) => api.approvals.get(request.id),
    listUsers: (api) => api.users.list(),
    createUser: (api) => api.users.create({ id: "new", roles: [] }),
    decide: (api, { request }) => api.approvals.decide(request.id, { decision: "reject" }),
    cancel: (api, { run }) => api.runs.cancel(run.id),
  };

  it.each([
    ["ada", "admin", "publish draft start startOld readRun readRequest listUsers createUser cancel"],
    ["dee", "designer", "publish draft"],
    ["oli", "operator", "start startOld readRun readRequest cancel"],
    ["rae", "requester", "start readRun readRequest cancel"],
    ["ron", "requester", "start"],
    ["aud", "auditor", "readRun readRequest listUsers"],
    ["mia", "manager", "readRun readRequest decide"],
    ["fay", "finance", ""],
  ])("let %s, as %s, do only: %s", async (user, role, expected) => {
    const things = await company();
    const allowed = [];
    for (const [name, action] of Object.entries(ACTIONS)) {
      const status = await action(things.app.as(user, role), things).then(
        () => 200,
        (error) => error.status,
      );
      expect([200, 403]).toContain(status);
      if (status === 200) allowed.push(name);
    }
    expect(allowed.join(" ")).toBe(expected);
  });

  it("limit lists to what each may read", async () => {
    const { app, run } = await company();
    await app.admin.runs.start({ ...START, input: { orderId: "A2", amount: 1 } }, { wait: 30 });
    const seen = async (api) => [(await api.runs.list()).items.length, (await api.approvals.list()).items.length];
    expect(await seen(app.as("aud", "auditor"))).toEqual([2, 1]);
    expect(await seen(app.manager)).toEqual([1, 1]);
    expect(await seen(app.as("rae", "requester"))).toEqual([1, 1]);
    expect(await seen(app.as("fay", "finance"))).toEqual([0, 0]);
    expect((await app.manager.runs.list()).items[0].id).toBe(run.id);
  });

  it("are not changed by their own holder", async () => {
    const { app } = await company();
    expect((await refusal(app.admin.users.create({ id: "ROOT", roles: ["admin", "manager"] }))).code).toBe("forbidden");
    await app.admin.users.create({ id: "root", roles: ["admin"] });
    expect((await refusal(app.admin.users.update("Root", { roles: ["admin", "manager"] }))).code).toBe("forbidden");
  });
});

describe("a tenant", () => {
  it("finds nothing of another's", async () => {
    const { app, run, request } = await company();
    const other = app.engine.as({ user: "root", tenant: "other", roles: ["admin", "manager"] });
    const attempts = [
      other.graphs.get("refund"),
      other.runs.start(START),
      other.runs.get(run.id),
      other.runs.cancel(run.id),
      other.approvals.decide(request.id, { decision: "approve" }),
    ];
    for (const error of await Promise.all(attempts.map(refusal))) expect(error.status).toBe(404);
    expect((await other.approvals.list({ runId: run.id })).items).toEqual([]);
  });

  it("cannot name a tool that it was not given", async () => {
    const { app } = await company({ tenants: ["default"] });
    const other = app.engine.as({ user: "root", tenant: "other", roles: ["admin"] });
    expect((await refusal(other.graphs.publish(refundGraph()))).diagnostics[0].code).toBe("unknown_tool");
  });
});

describe("a key", () => {
  it("follows its user's roles, and stops with a revocation or a disabled user", async () => {
    const { app } = await company();
    await app.admin.users.create({ id: "Mia", roles: ["Manager"] });
    const [first, second] = [
      await app.admin.keys.create({ user: "mia" }),
      await app.admin.keys.create({ user: "mia" }),
    ];
    await app.admin.users.update("mia", { roles: ["finance"] });
    expect(await app.engine.authenticate(first.key)).toMatchObject({ user: "mia", roles: ["finance"] });
    expect(JSON.stringify(await app.admin.keys.list())).not.toContain(first.key);

    await app.admin.keys.revoke(first.id);
    expect((await refusal(app.engine.authenticate(first.key))).status).toBe(401);
    await app.admin.users.update("mia", { disabled: true });
    expect((await refusal(app.engine.authenticate(second.key))).status).toBe(401);
  });
});
