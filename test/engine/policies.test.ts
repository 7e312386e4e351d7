import { describe, expect, it } from "vitest";
import { DAY, HOUR } from "../support/clock.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { edge, gateLane, lanes, node, refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };
const APPROVE = { decision: "approve" };
const NO_FLOOR = { approval: { roles: ["manager"], when: "false" } };

async function waiting(gate, tool = {}, users = {}) {
  const refund = refundTool(tool);
  const app = await startEngine({ tools: { refund: refund.tool } });
  for (const [id, role] of Object.entries(users)) await app.admin.users.create({ id, roles: [role] });
  const run = await app.run(refundGraph({ gate: gate.stages ? { role: undefined, ...gate } : gate }), ORDER);
  const [{ id }] = await app.pending(run);
  const code = async (who, decision = APPROVE) => (await refusal(who.approvals.decide(id, decision))).code;
  return { app, run, id, code, calls: refund.calls, read: () => app.admin.approvals.get(id) };
}

const publishing = async (gate, tool = {}) => {
  const app = await startEngine({ tools: { refund: refundTool(tool).tool } });
  return (await app.admin.graphs.validate(refundGraph({ gate: { role: undefined, ...gate } }))).diagnostics.map(
    ({ code }) => code,
  );
};

describe("stages", () => {
  const stages = [{ role: "manager" }, { role: "finance", quorum: 2, when: "amount > 1000" }, { role: "director" }];

  it("vote one after another, skip by their condition, and count each person once", async () => {
    const { app, run, code, read } = await waiting({ stages });
    expect(await code(app.as("dan", "director"))).toBe("not_eligible");
    await app.decide(run, app.as("mia", "manager", "director"));
    expect(await read()).toMatchObject({ stage: 2, stages: [{}, { skipped: true }, {}] });
    expect(await code(app.as("mia", "manager", "director"))).toBe("already_decided");
    expect((await app.decide(run, app.as("dan", "director"))).outcome).toBe("paid");
  });

  it("are chosen again after an edit, which sends the request back to the first", async () => {
    const { app, run, id, calls } = await waiting({ stages });
    await app.decide(run, app.manager);
    const { digest, stage } = await app
      .as("dan", "director")
      .approvals.decide(id, { ...APPROVE, edits: { amount: 5000 } });
    expect(stage).toBe(0);
    for (const who of [app.manager, app.as("fay", "finance"), app.as("fin", "finance")]) {
      expect(calls).toEqual([]);
      await app.decide(run, who, { ...APPROVE, digest });
    }
    expect(calls.map(({ args }) => args.amount)).toEqual([5000]);
  });

  it("count toward the floor only if they cannot be skipped and admit nobody else, even by escalation", async () => {
    expect(await publishing({ stages: [{ role: "lead" }, { role: "manager" }] })).toEqual([]);
    expect(await publishing({ stages: [{ role: "lead" }, { role: "manager", when: "amount > 1" }] })).toEqual([
      "approval_required",
    ]);
    expect(await publishing({ role: "manager", escalate: { after: "1h", role: "lead" } })).toEqual([
      "approval_required",
    ]);
    expect(await publishing({ users: "{{ orderId }}" })).toEqual(["approval_required"]);
    expect(await publishing({ role: "manager", users: "{{ orderId }}" })).toEqual([]);
  });
});

describe("approvers chosen by an expression", () => {
  it("can be the requester's manager, and are nobody if there is none", async () => {
    const { app, code, read } = await waiting(
      { users: ["{{ run.requesterManager }}"] },
      {},
      { mia: "manager", max: "manager" },
    );
    expect([await code(app.manager), (await read()).flag]).toEqual([
      "not_eligible",
      expect.stringContaining("names nobody"),
    ]);

    await app.admin.users.create({ id: "rae", roles: ["requester"], manager: "Max" });
    const run = await app.as("rae", "requester").runs.start({ graph: "refund", input: ORDER });
    expect((await app.manager.approvals.list({ runId: run.id })).items).toEqual([]);
    expect((await app.decide(run, app.as("max", "manager"))).outcome).toBe("paid");
  });
});

describe("a gate", () => {
  it("can need several rejections, and ends once the people named cannot make the quorum", async () => {
    const many = await waiting({ rejections: 2 });
    expect((await many.app.decide(many.run, many.app.manager, "reject")).status).toBe("paused");
    expect(await many.code(many.app.manager)).toBe("already_decided");
    expect((await many.app.decide(many.run, many.app.as("max", "manager"), "reject")).outcome).toBe("declined");
    const few = await waiting({ rejections: 2, users: ["mia", "max"], quorum: 2 });
    expect((await few.app.decide(few.run, few.app.manager, "reject")).outcome).toBe("declined");
  });

  it("can demand a comment", async () => {
    const { app, run, code } = await waiting({ requireComment: true });
    expect(await code(app.manager, { ...APPROVE, comment: " " })).toBe("invalid_request");
    expect((await app.decide(run, app.manager, { ...APPROVE, comment: "checked" })).outcome).toBe("paid");
  });

  it("can demand other people than an earlier gate, or than one beside it", async () => {
    const app = await startEngine();
    const last = node("last", "approval", { role: "manager", differentFrom: ["a"] });
    const graph = lanes([gateLane("a", { quorum: 2 }), gateLane("b", { differentFrom: ["a"] })], { next: last });
    graph.edges.push(edge("last.rejected -> unmet"));
    const run = await app.run(graph);
    const refused = async (who, nodeId) => {
      const { id } = (await app.pending(run)).find((request) => request.nodeId === nodeId);
      return (await refusal(who.approvals.decide(id, APPROVE))).code;
    };
    const [mia, max, moe] = ["mia", "max", "moe"].map((user) => app.as(user, "manager"));
    await app.decide(run, mia, "approve", "a");
    expect(await refused(mia, "b")).toBe("not_eligible");
    await app.decide(run, max, "approve", "b");
    expect(await refused(max, "a")).toBe("not_eligible");
    await app.decide(run, moe, "approve", "a");
    expect([await refused(moe, "last"), (await app.pending(run))[0].barred]).toEqual([
      "not_eligible",
      ["root", "mia", "moe"],
    ]);
    expect((await app.decide(run, max)).outcome).toBe("joined");
  });
});

it.each([{ disabled: true }, { roles: ["intern"] }])(
  "a vote on a pending request stops counting after %j",
  async (change) => {
    const stages = [{ role: "manager" }, { role: "finance" }];
    const { app, run, code, read } = await waiting({ stages }, {}, { mia: "manager", max: "manager", fay: "finance" });
    await app.decide(run, app.manager);
    await app.admin.users.update("mia", change);
    expect([await read(), await code(app.as("fay", "finance"))]).toMatchObject([
      { stage: 0, decisions: [{ voided: true }] },
      "not_eligible",
    ]);
    await app.decide(run, app.as("max", "manager"));
    expect((await app.decide(run, app.as("fay", "finance"))).outcome).toBe("paid");
  },
);

describe("a claim", () => {
  it("keeps others out until it is released or its holder has voted", async () => {
    const { app, run, id, code, read } = await waiting({ quorum: 2 });
    const max = app.as("max", "manager");
    expect((await refusal(app.as("root", "manager").approvals.claim(id))).code).toBe("self_approval");
    expect((await app.manager.approvals.claim(id)).claimedBy).toBe("mia");
    expect([await code(max), (await refusal(max.approvals.claim(id))).code]).toEqual(["claimed", "claimed"]);
    expect((await refusal(max.approvals.release(id))).status).toBe(403);
    await app.as("oli", "operator").approvals.release(id);
    await max.approvals.claim(id);
    await app.decide(run, max);
    expect((await read()).claimedBy).toBeNull();
    expect((await app.decide(run, app.manager)).outcome).toBe("paid");
  });
});

describe("reassignment", () => {
  it("hands a stage to other people", async () => {
    const { app, run, id, code } = await waiting({ role: "lead" }, NO_FLOOR);
    expect((await refusal(app.as("lee", "lead").approvals.reassign(id, { users: ["ned"] }))).status).toBe(403);
    await app.as("oli", "operator").approvals.reassign(id, { users: ["Ned"], comment: "Lee is away" });
    expect(await code(app.as("lee", "lead"))).toBe("not_eligible");
    expect((await app.as("ned").approvals.list()).items).toHaveLength(1);
    expect((await app.decide(run, app.as("ned"))).outcome).toBe("paid");
  });

  it("gets round neither the floor, self-approval nor one vote each", async () => {
    const { app, run, id, code } = await waiting({ quorum: 3 }, {}, { ian: "intern" });
    await app.decide(run, app.manager);
    const operator = app.as("oli", "operator", "manager");
    for (const users of [["ian", "max"], ["root", "max"], ["mia", "max"], ["oli", "max"], ["max"]]) {
      await refusal(operator.approvals.reassign(id, { users }));
    }
    await operator.approvals.reassign(id, { users: ["max", "unknown"] });
    expect(await code(app.as("unknown", "intern"))).toBe("not_eligible");
  });
});

describe("delegation", () => {
  const DELEGABLE = { approval: { roles: ["manager"], when: "amount > 100", allowDelegation: true } };
  const forADay = (to) => ({ to, end: "2030-01-01", timeZone: "UTC" });

  it("lets a delegate see and decide within its dates, on the other's behalf", async () => {
    const { app, run, code, read } = await waiting({ expiresIn: "9 days" }, DELEGABLE);
    const dee = app.as("dee");
    await app.manager.delegations.create({ to: "Dee", start: "2030-01-02", end: "2030-01-02", timeZone: "Asia/Tokyo" });
    const seen = async () => (await dee.approvals.list()).items.length;
    expect([await seen(), await code(dee)]).toEqual([0, "not_eligible"]);
    await app.pass(15 * HOUR);
    expect(await seen()).toBe(1);
    await app.pass(DAY);
    expect([await seen(), await code(dee)]).toEqual([0, "not_eligible"]);

    await app.manager.delegations.create({ to: "dee", end: "2030-02-01T00:00Z" });
    expect((await app.decide(run, dee)).outcome).toBe("paid");
    expect((await read()).decisions).toMatchObject([{ user: "dee", onBehalfOf: { user: "mia", roles: ["manager"] } }]);
    expect((await app.engine.verifyAudit()).problems).toEqual([]);
  });

  it("does not meet a floor whose rule does not allow it, unless the delegate is of that rule too", async () => {
    const { app, run, code } = await waiting({ users: ["mia"] });
    for (const to of ["dee", "max"]) await app.manager.delegations.create(forADay(to));
    expect(await code(app.as("dee"))).toBe("not_eligible");
    expect((await app.decide(run, app.as("max", "manager"))).outcome).toBe("paid");
  });

  it("counts both people once, and neither may be the requester", async () => {
    const { app, run, code } = await waiting({ quorum: 3 }, DELEGABLE);
    for (const [from, to] of [
      ["mia", "dee"],
      ["max", "dee"],
      ["mia", "don"],
      ["root", "ron"],
      ["max", "root"],
    ]) {
      await app.as(from, "manager").delegations.create(forADay(to));
    }
    await app.decide(run, app.as("dee"), { ...APPROVE, onBehalfOf: "mia" });
    for (const who of [app.as("dee"), app.manager, app.as("don")]) expect(await code(who)).toBe("already_decided");
    for (const who of [app.as("ron"), app.as("root")]) expect(await code(who)).toBe("self_approval");
  });

  it("is not passed on, and ends with a revocation, a lost role or a disabled user", async () => {
    const { app, code } = await waiting({}, DELEGABLE, { mia: "manager", max: "manager", moe: "manager" });
    const made = [];
    for (const from of ["mia", "max", "moe"])
      made.push(await app.admin.delegations.create({ from, ...forADay("dee") }));
    await app.as("dee").delegations.create(forADay("don"));
    expect(await code(app.as("don"))).toBe("not_eligible");
    expect((await refusal(app.as("don").delegations.revoke(made[0].id))).status).toBe(403);
    expect((await app.manager.delegations.list()).items).toEqual([made[0]]);
    await app.manager.delegations.revoke(made[0].id);
    await app.admin.users.update("max", { roles: [] });
    await app.admin.users.update("moe", { disabled: true });
    expect(await code(app.as("dee"))).toBe("not_eligible");
    expect((await refusal(app.admin.delegations.create({ from: "mia", ...forADay("root") }))).status).toBe(403);
  });
});

describe("time", () => {
  it("reminds and escalates across restarts, once each, and never approves", async () => {
    const gate = {
      role: "lead",
      remind: "4h",
      escalate: [
        { after: "10h", role: "director" },
        { after: "20h", users: ["ceo"] },
      ],
    };
    const { app: first, run, id, code, calls } = await waiting(gate, NO_FLOOR);
    const count = async (app, name) => (await app.events(run, name)).length;
    await first.as("lee", "lead").approvals.claim(id);
    await first.pass(4 * HOUR);
    expect([await count(first, "approval_reminded"), await code(first.as("dan", "director"))]).toEqual([
      1,
      "not_eligible",
    ]);
    await first.engine.close();
    first.clock.advance(13 * HOUR);
    const app = await first.open();
    await app.pass(0);
    expect([await count(app, "approval_reminded"), await count(app, "approval_escalated")]).toEqual([2, 1]);
    expect((await app.as("dan", "director").approvals.list()).items).toMatchObject([{ claimedBy: null }]);
    await app.pass(31 * HOUR);
    expect([(await app.settled(run)).outcome, calls]).toEqual(["declined", []]);
  });

  it("counts from the start of each stage", async () => {
    const gate = { stages: [{ role: "lead" }, { role: "manager" }], escalate: { after: "2h", role: "director" } };
    const { app, run, code } = await waiting(gate, NO_FLOOR);
    await app.pass(HOUR);
    await app.decide(run, app.as("lee", "lead"));
    await app.pass(1.5 * HOUR);
    expect(await code(app.as("dan", "director"))).toBe("not_eligible");
    await app.pass(0.5 * HOUR);
    expect((await app.decide(run, app.as("dan", "director"))).outcome).toBe("paid");
  });
});

describe("a request that nobody can satisfy", () => {
  it("is flagged in the commit that opens it, and whenever the users change", async () => {
    const { app, id, read } = await waiting({ quorum: 2 }, {}, { mia: "manager" });
    const flagged = async () => (await app.admin.approvals.list({ flagged: true })).items.map((request) => request.id);
    expect([(await read()).flag, await flagged()]).toEqual([
      expect.stringContaining("2 people with the role manager"),
      [id],
    ]);
    await app.admin.users.create({ id: "max", roles: ["manager"] });
    expect(await flagged()).toEqual([]);
    await app.admin.users.update("mia", { disabled: true });
    expect(await flagged()).toEqual([id]);
    expect((await refusal(app.manager.approvals.list({ flagged: true }))).status).toBe(403);
  });

  it("includes one whose only approver is its requester, or is needed by two stages", async () => {
    expect((await (await waiting({ users: ["root"] })).read()).flag).not.toBeNull();
    const twice = await waiting({ stages: [{ role: "manager" }, { users: ["mia"] }] }, {}, { mia: "manager" });
    expect((await twice.read()).flag).not.toBeNull();
  });
});

it("several requests are decided in one call, each by its own digest and with its own result", async () => {
  const { app, calls } = await waiting({});
  for (const amount of [300, 400]) await app.admin.runs.start({ graph: "refund", input: { ...ORDER, amount } });
  const [a, b, c] = (await app.manager.approvals.list()).items;
  const { results } = await app.manager.approvals.decideMany({
    decisions: [
      { id: a.id, digest: a.digest, ...APPROVE },
      { id: b.id, digest: a.digest, ...APPROVE },
      { id: "nothing", digest: "", ...APPROVE },
      { id: c.id, digest: c.digest, decision: "reject" },
    ],
  });
  expect(results.map((result) => result.code ?? result.request.status)).toEqual([
    "approved",
    "stale_request",
    "not_found",
    "rejected",
  ]);
  expect(calls.map(({ args }) => args.amount)).toEqual([250]);
});
