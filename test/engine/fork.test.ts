import { describe, expect, it } from "vitest";
import { agentGraph, calls as proposes, QUESTION, startAgent } from "../support/agent.ts";
import { refusal } from "../support/engine.ts";
import { mapGraph, refundGraph } from "../support/graphs.ts";
import { APPROVE, heldGraph, ORDER, started } from "../support/repair.ts";

describe("a fork", () => {
  it("leaves the original untouched, inherits no decision, and cannot be approved by whoever forked it", async () => {
    const { app, run, operator, paid } = await started(refundGraph({ gate: { quorum: 2 } }));
    const original = await app.decide(run, app.manager);
    const fork = await operator.runs.fork(run.id, { step: 2, state: { amount: 300 } });
    const [request] = await app.pending(fork);
    expect([fork.forkOf, request.decisions, request.calls[0].args.amount]).toEqual([
      { runId: run.id, step: 2 },
      [],
      300,
    ]);
    for (const who of [operator, app.as("root", "manager")]) {
      expect((await refusal(who.approvals.decide(request.id, APPROVE))).code).toBe("self_approval");
    }
    for (const user of ["mia", "max"]) await app.decide(fork, app.as(user, "manager"));
    expect([paid(), await app.settled(run)]).toEqual([[300], original]);
    expect((await app.engine.verifyAudit()).problems).toEqual([]);
  });

  it("from any step of a paid run pays nothing without a new approval", async () => {
    const { app, run, operator, go, paid } = await started(heldGraph());
    await app.decide(run, app.manager, { ...APPROVE, edits: { amount: 200 } });
    const done = await go(run);
    for (let step = 0; step < done.step; step++) {
      const fork = await operator.runs.fork(run.id, { step }, { wait: 30 });
      expect([fork.currentNodes, fork.state.amount], `step ${step}`).toEqual([["review"], 250]);
    }
    expect([(await operator.runs.fork(run.id, { step: done.step })).status, paid()]).toEqual(["completed", [200]]);
    expect((await refusal(operator.runs.fork(run.id, { step: 99 }))).status).toBe(422);
  });

  it.each([0, 1])(
    "from step %i asks before repeating a call that needed no approval the first time, as does its own fork",
    async (step) => {
      const { app, run, operator, paid } = await started(refundGraph(), { ...ORDER, amount: 50 });
      const fork = await operator.runs.fork(run.id, { step }, { wait: 30 });
      await app.admin.runs.cancel(fork.id);
      const second = await operator.runs.fork(fork.id, { step }, { wait: 30 });
      expect([second.status, paid()]).toEqual(["paused", [50]]);
      expect([(await app.decide(second, app.manager)).outcome, paid()]).toEqual(["paid", [50, 50]]);
    },
  );

  it("asks when its new state needs an approval that its path has skipped, and not when none is needed", async () => {
    const { app, run, operator, go, paid } = await started(heldGraph(), { ...ORDER, amount: 50 });
    await app.admin.runs.cancel(run.id);
    const large = await go(await operator.runs.fork(run.id, { step: 1, state: { amount: 5000 } }));
    expect([large.status, paid()]).toEqual(["paused", []]);
    expect((await go(await operator.runs.fork(run.id, { step: 1, state: { amount: 60 } }))).outcome).toBe("paid");
    expect((await refusal(operator.runs.fork(run.id, { step: 1, state: { amount: "x" } }))).code).toBe("invalid_input");
  });

  it("starts children of its own, which ask again, and keeps the results of those that had finished", async () => {
    const { app, run, operator, paid } = await started(mapGraph(), { amounts: [5, 250] });
    const fork = await operator.runs.fork(run.id, { step: run.step }, { wait: 30 });
    expect([(await app.decide(fork, app.manager)).state.results, paid()]).toEqual([
      [5, 250],
      [5, 250],
    ]);
    const again = await operator.runs.fork(run.id, { step: 0 }, { wait: 30 });
    expect([(await app.pending(again)).length, (await app.pending(run)).length, paid()]).toEqual([2, 1, [5, 250]]);
  });

  it("of an agent asks about its sensitive call again, without asking the model", async () => {
    const { app, server, refunds } = await startAgent();
    server.reply(proposes(["refund", { ...ORDER, amount: 5 }]), "ok");
    const run = await app.run(agentGraph(), QUESTION);
    const fork = await app.admin.runs.fork(run.id, { step: 2 }, { wait: 30 });
    expect([fork.status, refunds.length, server.requests().length]).toEqual(["paused", 1, 2]);
    expect([(await app.decide(fork, app.manager)).state.answer, refunds.length]).toEqual(["ok", 2]);
  });

  it("asks at a gate that its new state leads through, also below the tool's threshold", async () => {
    const { app, run, operator, go, paid } = await started(heldGraph({ threshold: 50 }), { ...ORDER, amount: 20 });
    await app.admin.runs.cancel(run.id);
    const fork = await go(await operator.runs.fork(run.id, { step: 1, state: { amount: 80 } }));
    expect([await app.pending(fork), paid()]).toMatchObject([[{ nodeId: "review" }], []]);
  });

  it("works the rest of a map's new list, and refuses to change what has been worked", async () => {
    const { app, run, operator } = await started(mapGraph(), { amounts: [5, 250] });
    const fork = (amounts) => operator.runs.fork(run.id, { step: run.step, state: { amounts } }, { wait: 30 });
    expect((await refusal(fork([6, 250]))).message).toContain("item 0");
    expect((await app.decide(await fork([5, 300]), app.manager)).state.results).toEqual([5, 300]);
  });
});
