import { describe, expect, it } from "vitest";
import { z } from "zod";
import { HOUR } from "../support/clock.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { edge, edges, field, node, ORDER_FIELDS, PAY_ARGS, refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };
const APPROVE = { decision: "approve" };

async function waiting(gate = {}, tool = {}) {
  const refund = refundTool(tool);
  const app = await startEngine({ tools: { refund: refund.tool } });
  const run = await app.run(refundGraph({ gate }), ORDER);
  const [request] = await app.pending(run);
  return { app, run, request, calls: refund.calls };
}

describe("a request", () => {
  it("shows the call, its deadline and a digest", async () => {
    const { request, run } = await waiting();
    expect(request).toMatchObject({
      runId: run.id,
      nodeId: "review",
      status: "pending",
      title: "Refund 250 on A1",
      calls: [{ tool: "refund", args: ORDER }],
      editable: { amount: 250 },
      digest: expect.stringMatching(/^[0-9a-f]{64}$/),
      expiresAt: "2030-01-03T00:00:00.000Z",
    });
  });

  it("is ended by one rejection, and the call never runs", async () => {
    const { app, run, calls } = await waiting({ quorum: 2 });
    await app.decide(run, app.manager);
    expect((await app.decide(run, app.as("max", "manager"), "reject")).outcome).toBe("declined");
    expect(calls).toEqual([]);
  });

  it("takes only the roles and users that it names, without regard to case", async () => {
    const { app, request } = await waiting({ role: "Manager", users: ["Mia", "fay"] });
    for (const outsider of [app.as("root2", "admin"), app.as("max", "manager"), app.as("fay", "finance")]) {
      expect(await refusal(outsider.approvals.decide(request.id, APPROVE))).toMatchObject({
        status: 403,
        code: "not_eligible",
      });
    }
    expect((await app.as("MIA", "MANAGER").approvals.decide(request.id, APPROVE)).status).toBe("approved");
  });

  it("needs its quorum from different people", async () => {
    const { app, run, request, calls } = await waiting({ quorum: 2 });
    expect((await app.manager.approvals.decide(request.id, APPROVE)).status).toBe("pending");
    expect((await refusal(app.as("Mia", "manager").approvals.decide(request.id, APPROVE))).status).toBe(409);
    expect(calls).toEqual([]);
    expect((await app.decide(run, app.as("max", "manager"))).outcome).toBe("paid");
  });

  it("cannot be approved by its requester, unless both the gate and the tool allow it", async () => {
    const { app, request } = await waiting();
    expect((await refusal(app.as("ROOT", "manager").approvals.decide(request.id, APPROVE))).code).toBe("self_approval");
    const lax = refundGraph({ gate: { allowSelfApproval: true } });
    expect((await refusal(app.admin.graphs.publish(lax))).diagnostics[0].code).toBe("self_approval_not_allowed");

    const allowed = await waiting(
      { allowSelfApproval: true },
      { approval: { roles: ["manager"], when: "amount > 100", allowSelfApproval: true } },
    );
    expect((await allowed.app.decide(allowed.run, allowed.app.as("root", "manager"))).outcome).toBe("paid");
  });

  it("takes a response only if the graph has an edge for it, and can save it", async () => {
    const { app, request } = await waiting();
    const respond = { decision: "respond", comment: "Which item?" };
    expect((await refusal(app.manager.approvals.decide(request.id, respond))).status).toBe(422);

    const graph = refundGraph({ gate: { saveAs: "answer" } });
    graph.stateSchema.push(field("answer", "object"));
    graph.edges.push(edge("review.responded -> declined"));
    const run = await app.decide(await app.run(graph, ORDER), app.manager, respond);
    expect(run.state.answer).toEqual({ status: "responded", user: "mia", comment: "Which item?" });
  });

  it("expires, and takes no decision after its deadline even before a worker has noticed", async () => {
    const { app, run, request, calls } = await waiting();
    const apiOnly = await app.restart({ worker: "none" });
    apiOnly.clock.advance(48 * HOUR);
    expect((await refusal(apiOnly.manager.approvals.decide(request.id, APPROVE))).code).toBe("already_decided");
    expect((await (await app.open()).settled(run)).outcome).toBe("declined");
    expect((await apiOnly.admin.approvals.get(request.id)).status).toBe("expired");
    expect(calls).toEqual([]);
  });

  it("is withdrawn when its run is cancelled", async () => {
    const { app, run, request } = await waiting();
    expect((await app.admin.runs.cancel(run.id)).status).toBe("cancelled");
    expect((await refusal(app.manager.approvals.decide(request.id, APPROVE))).message).toContain("withdrawn");
    await app.pass(49 * HOUR);
    expect(await app.admin.runs.get(run.id)).toMatchObject({ status: "cancelled", step: 2 });
  });

  it("records who decided, with which credential, on which values", async () => {
    const { app, request } = await waiting();
    await app.admin.users.create({ id: "mia", roles: ["manager"] });
    const { key, id } = await app.admin.keys.create({ user: "mia" });
    const mia = app.engine.as(await app.engine.authenticate(key));
    const { decisions } = await mia.approvals.decide(request.id, { ...APPROVE, comment: "fine" });
    expect(decisions).toMatchObject([
      { user: "mia", credential: `key:${id}`, digest: request.digest, comment: "fine" },
    ]);
  });
});

describe("an edit", () => {
  it("is what runs", async () => {
    const { app, run, calls } = await waiting();
    const done = await app.decide(run, app.manager, { ...APPROVE, edits: { amount: 120 } });
    expect(done.state.amount).toBe(120);
    expect(calls[0].args).toEqual({ orderId: "A1", amount: 120 });
  });

  it("voids earlier decisions, and makes the digest compulsory", async () => {
    const { app, run, request, calls } = await waiting({ quorum: 2 });
    await app.manager.approvals.decide(request.id, APPROVE);
    const edited = await app.as("max", "manager").approvals.decide(request.id, { ...APPROVE, edits: { amount: 900 } });
    expect(edited).toMatchObject({
      status: "pending",
      title: "Refund 900 on A1",
      decisions: [{ voided: true }, { user: "max" }],
    });
    for (const digest of [undefined, request.digest]) {
      expect((await refusal(app.manager.approvals.decide(request.id, { ...APPROVE, digest }))).code).toBe(
        "stale_request",
      );
    }
    await app.decide(run, app.manager, { ...APPROVE, digest: edited.digest });
    expect(calls.map(({ args }) => args.amount)).toEqual([900]);
  });

  it("does not reach the state if the request is then rejected", async () => {
    const { app, run, request } = await waiting({ quorum: 2 });
    const { digest } = await app.manager.approvals.decide(request.id, { ...APPROVE, edits: { amount: 900 } });
    expect((await app.decide(run, app.as("max", "manager"), { decision: "reject", digest })).state.amount).toBe(250);
  });

  it.each([
    [{ orderId: "B2" }, '"orderId" cannot be edited'],
    [{ tool: "other" }, '"tool" cannot be edited'],
    [{ amount: "lots" }, "amount must be a number"],
    [{ amount: null }, "amount is required"],
    [{ amount: -5 }, "do not fit the tool"],
  ])("%j is refused and changes nothing", async (edits, message) => {
    const input = z.object({ orderId: z.string(), amount: z.number().positive() });
    const { app, run, request } = await waiting({}, { input });
    const error = await refusal(app.manager.approvals.decide(request.id, { ...APPROVE, edits }));
    expect([error.code, error.message]).toEqual(["invalid_edit", expect.stringContaining(message)]);
    expect(await app.admin.approvals.get(request.id)).toEqual(request);
    expect((await app.admin.runs.get(run.id)).step).toBe(1);
  });
});

describe("a list of rules", () => {
  const approval = [
    { roles: ["manager"], when: "amount > 100" },
    { roles: ["finance"], when: "amount > 10000" },
  ];
  const graph = {
    id: "tiers",
    stateSchema: ORDER_FIELDS,
    nodes: [
      node("manager", "approval", { role: "manager", covers: ["pay"] }),
      node("finance", "approval", { role: "finance", covers: ["pay"] }),
      node("pay", "tool", { tool: "refund", args: PAY_ARGS }),
      node("paid", "end"),
      node("declined", "end"),
    ],
    edges: edges(
      edge("manager -> finance", "amount > 10000"),
      ...[
        "manager -> pay",
        "finance -> pay",
        "pay -> paid",
        "manager.rejected -> declined",
        "finance.rejected -> declined",
      ],
    ),
  };

  it("is met by different people, and a second vote is refused when it is cast", async () => {
    const refund = refundTool({ approval });
    const app = await startEngine({ tools: { refund: refund.tool } });
    const both = app.as("bo", "manager", "finance");
    const run = await app.decide(await app.run(graph, { orderId: "A1", amount: 20000 }), both);
    const [request] = await app.pending(run);
    expect((await refusal(both.approvals.decide(request.id, APPROVE))).code).toBe("not_eligible");
    expect((await app.decide(run, app.as("fay", "finance"))).outcome).toBe("paid");
    expect(refund.calls).toHaveLength(1);
  });
});

describe("the check at dispatch", () => {
  it("judges the votes by the config as it is then, and a retry asks for what is lacking", async () => {
    const { app, run } = await waiting();
    const refund = refundTool({ approval: { roles: ["finance"] } });
    const stricter = await app.restart({ tools: { refund: refund.tool } });
    const failed = await stricter.decide(run, stricter.manager);
    expect(failed).toMatchObject({ status: "failed", error: { code: "approval_required", nodeId: "pay" } });

    await stricter.admin.runs.retry(run.id);
    await stricter.decide(run, stricter.manager, "approve", "review");
    expect(refund.calls).toEqual([]);
    expect((await stricter.decide(run, stricter.as("fay", "finance"))).outcome).toBe("paid");
    expect(refund.calls).toHaveLength(1);
  });

  it("refuses arguments other than those that were shown, past any error edge", async () => {
    const withDefault = (currency) =>
      refundTool({
        input: z.object({ orderId: z.string(), amount: z.number(), currency: z.string().default(currency) }),
      });
    const app = await startEngine({ tools: { refund: withDefault("EUR").tool } });
    const graph = refundGraph();
    graph.edges.push(edge("pay.error -> declined"));
    const run = await app.run(graph, ORDER);
    const changed = withDefault("GBP");
    const later = await app.restart({ tools: { refund: changed.tool } });
    expect((await later.decide(run, later.manager)).error.code).toBe("approval_required");
    expect(changed.calls).toEqual([]);
  });
});
