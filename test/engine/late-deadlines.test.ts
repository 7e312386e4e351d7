import { describe, expect, it } from "vitest";
import { HOUR } from "../support/clock.ts";
import { hangingCall, refusal, startEngine } from "../support/engine.ts";
import { chain, gateLane, lanes, lineGraph, node, refundTool, stepLane } from "../support/graphs.ts";

const SMALL = { orderId: "A1", amount: 5 };
const pay = (id, more = {}) => node(id, "tool", { tool: "refund", args: SMALL, ...more });
const timed = (type, config, timeout = "2h") => lanes([stepLane("work", type, config)], { timeout });

async function setUp(run = undefined) {
  const { tool, calls } = refundTool(run && { run });
  const app = await startEngine({ tools: { refund: tool } });
  await app.admin.graphs.publish(lineGraph());
  return { app, calls };
}

/** Lets hours pass with no worker to notice. */
async function afterDowntime(app, hours) {
  const idle = await app.restart({ worker: "none" });
  app.clock.advance(hours * HOUR);
  return idle;
}

describe("a deadline that no worker has noticed", () => {
  it("beats a decision in a child run", async () => {
    const { app, calls } = await setUp();
    const run = await app.run(timed("subgraph", { graph: "line", input: { ...SMALL, amount: 500 } }));
    const [request] = await app.pending(run);
    const idle = await afterDowntime(app, 3);
    const error = await refusal(idle.manager.approvals.decide(request.id, { decision: "approve" }));
    expect(error.code).toBe("already_decided");
    expect(await (await idle.restart()).settled(run)).toMatchObject({ outcome: "late" });
    expect(calls).toEqual([]);
  });

  it("lets a decision in a child run through if it concerns another lane", async () => {
    const { app, calls } = await setUp();
    const child = stepLane("work", "subgraph", { graph: "line", input: { ...SMALL, amount: 500 } });
    const run = await app.run(lanes([child, stepLane("pause", "wait", { duration: "1h" })]));
    const idle = await afterDowntime(app, 3);
    const [request] = await idle.pending(run);
    expect(await idle.manager.approvals.decide(request.id, { decision: "approve" })).toMatchObject({
      id: request.id,
      status: "approved",
    });
    expect(await (await idle.restart()).settled(run)).toMatchObject({ outcome: "joined" });
    expect(calls).toHaveLength(1);
  });

  it("beats a decision that races a wait", async () => {
    const { app } = await setUp();
    const run = await app.run(lanes([gateLane("ask"), stepLane("pause", "wait", { duration: "1h" })], { join: "any" }));
    const [request] = await app.pending(run);
    const idle = await afterDowntime(app, 3);
    const error = await refusal(idle.manager.approvals.decide(request.id, { decision: "approve" }));
    expect(error.code).toBe("already_decided");
  });

  it("beats a continue", async () => {
    const { app } = await setUp();
    const run = await app.run(timed("router", {}), {}, { pauseBefore: ["work"] });
    const idle = await afterDowntime(app, 3);
    expect((await refusal(idle.admin.runs.continue(run.id))).code).toBe("wrong_status");
    expect(await (await idle.restart()).settled(run)).toMatchObject({ outcome: "late" });
  });

  it("keeps another attempt from going out", async () => {
    const { app, calls } = await setUp(() => Promise.reject(new Error("busy")));
    const run = await app.run(timed("tool", pay("work", { retry: { maxAttempts: 2, backoff: "1m" } }).config));
    const back = await (await afterDowntime(app, 3)).restart();
    expect(await back.settled(run)).toMatchObject({ outcome: "late", unresolved: false });
    expect(calls).toHaveLength(1);
  });

  it("keeps a child's call from going out", async () => {
    const { app, calls } = await setUp();
    await app.admin.graphs.publish(chain("slow", [], node("pause", "wait", { duration: "1h" }), pay("pay")));
    const run = await app.run(timed("subgraph", { graph: "slow" }));
    const back = await (await afterDowntime(app, 3)).restart();
    expect(await back.settled(run)).toMatchObject({ outcome: "late", unresolved: false });
    expect(calls).toEqual([]);
  });

  it("comes after a child's earlier one", async () => {
    const { app } = await setUp();
    await app.admin.graphs.publish(chain("slow", [], node("pause", "wait", { duration: "1h" })));
    const run = await app.run(timed("subgraph", { graph: "slow" }));
    const back = await (await afterDowntime(app, 3)).restart();
    expect(await back.settled(run)).toMatchObject({ outcome: "joined" });
  });

  it("takes the result of a call, and starts no further child", async () => {
    const call = hangingCall();
    const { tool, calls } = refundTool({ run: call.run });
    let now = 0;
    const app = await startEngine({ tools: { refund: tool }, clock: { now: () => now, schedule: () => () => {} } });
    await app.admin.graphs.publish(lineGraph());
    await app.admin.graphs.publish(timed("map", { graph: "line", items: [SMALL, SMALL], concurrency: 1 }, "1s"));
    const run = await app.admin.runs.start({ graph: "lanes" });
    await call.started;
    now += 2000;
    call.answer({});
    await app.admin.runs.get(run.id, { wait: 10 });
    expect(await app.settled(run)).toMatchObject({ outcome: "late", unresolved: false });
    expect(calls).toHaveLength(1);
  });
});
