import { expect, it } from "vitest";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { refusal } from "../support/engine.ts";
import { chain, lineGraph, mapGraph, node, refundGraph, withErrorEdge } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

async function trying(graph, input, replies = []) {
  const agent = await startAgent();
  const { app, server } = agent;
  server.reply(...replies, "ok");
  await app.admin.graphs.publish(lineGraph());
  const dee = app.as("dee", "designer");
  const run = await dee.runs.try({ graph, input }, { wait: 30 });
  /** Approves what takes an approval, and supplies a result for the rest, until nothing is left. */
  const playThrough = async (played = run) => {
    const titles = [];
    for (let [request] = await app.pending(played); request; [request] = await app.pending(played)) {
      titles.push(request.title);
      const decision = request.allowed.includes("approve")
        ? { decision: "approve" }
        : { decision: "respond", edits: { result: { fake: true } } };
      await dee.approvals.decide(request.id, decision, { wait: 30 });
    }
    return titles;
  };
  return { ...agent, dee, run, playThrough };
}

it("a trial runs an unpublished graph, with its owner as every approver and in place of the sensitive tool", async () => {
  const gate = { role: undefined, stages: [{ role: "manager", quorum: 2 }, { users: ["cfo"] }] };
  const { app, dee, run, refunds, playThrough } = await trying(refundGraph({ gate }), ORDER);
  const [request] = await app.pending(run);
  expect([run.trial, request.trial, (await app.manager.approvals.list()).items]).toEqual([true, true, []]);
  expect((await refusal(app.manager.approvals.decide(request.id, { decision: "approve" }))).status).toBe(403);
  expect((await playThrough()).at(-1)).toBe("What would refund return?");
  expect([(await dee.runs.get(run.id)).output, refunds]).toEqual([{ receipt: { fake: true } }, []]);
  expect((await app.admin.graphs.list()).items.map(({ id }) => id)).toEqual(["line"]);
  expect((await refusal(app.admin.runs.start({ graph: "refund", input: ORDER }))).status).toBe(404);
  expect((await app.engine.verifyAudit()).problems).toEqual([]);
});

it.each([
  ["below the threshold", refundGraph(), { ...ORDER, amount: 5 }],
  ["through child runs", mapGraph(), { amounts: [5, 250] }],
  ["through an agent", agentGraph(), QUESTION, [calls(["refund", ORDER], ["refund", { ...ORDER, amount: 5 }])]],
  ["through an agent's graph", agentGraph({ tools: [{ graph: "line" }] }), QUESTION, [calls(["line", ORDER])]],
])("a trial, and a fork of it, never reach a sensitive tool %s", async (_name, graph, input, replies) => {
  const { dee, run, refunds, playThrough } = await trying(graph, input, replies);
  expect(await playThrough()).toContain("What would refund return?");
  const fork = await dee.runs.fork(run.id, { step: replies ? 2 : 1 }, { wait: 30 });
  expect(await playThrough(fork)).toContain("What would refund return?");
  expect([(await dee.runs.get(run.id)).status, (await dee.runs.get(fork.id)).status, refunds]).toEqual([
    "completed",
    "completed",
    [],
  ]);
});

it("its owner can make a sensitive call fail, and skip a wait", async () => {
  const graph = withErrorEdge(
    chain(
      "slow",
      undefined,
      node("nap", "wait", { duration: "3 months" }),
      node("pay", "tool", { tool: "refund", args: { ...ORDER, amount: 5 } }),
    ),
    "pay",
  );
  const { app, dee, run } = await trying(graph, {});
  expect((await refusal(app.as("don", "designer").runs.continue(run.id))).status).toBe(403);
  await dee.runs.continue(run.id);
  expect((await app.decide(run, dee, { decision: "reject", comment: "Card declined" })).output.message).toBe(
    "Card declined",
  );
});

it("an unsafe graph cannot be tried", async () => {
  const { app } = await startAgent();
  expect((await refusal(app.admin.runs.try({ graph: refundGraph({ threshold: 1000 }), input: ORDER }))).code).toBe(
    "invalid_graph",
  );
});
