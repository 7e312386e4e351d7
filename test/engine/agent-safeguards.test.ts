import { describe, expect, it } from "vitest";
import { command } from "../../src/index.ts";
import { agentGraph, CHAT_FIELDS, calls, QUESTION, startAgent } from "../support/agent.ts";
import { hangingCall, refusal } from "../support/engine.ts";
import { chain, field, lanes, node, stepLane } from "../support/graphs.ts";

const LOOKUP = ["lookup", { orderId: "A1" }];
const refund = (amount) => ["refund", { orderId: "A1", amount }];
const THREAD = { threadId: "t" };
const findings = async (app, graph) =>
  (await app.admin.graphs.validate(graph)).diagnostics.map(({ severity, code }) => `${severity} ${code}`);

describe("a call is not made twice", () => {
  it("by the next run of a thread whose cancelled run left its outcome unknown", async () => {
    const hanging = hangingCall();
    const { app, server } = await startAgent({ refund: { run: hanging.run } });
    server.reply(calls(refund(5)), "ok");
    await app.admin.graphs.publish(agentGraph());
    const start = () => app.admin.runs.start({ graph: "chat", input: QUESTION, ...THREAD });
    const run = await start();
    await hanging.started;
    await app.admin.runs.cancel(run.id);
    expect(await refusal(start())).toMatchObject({ code: "thread_busy", message: expect.stringMatching(/unknown/) });
    hanging.answer({});
    await app.admin.runs.retry(run.id);
    expect((await app.settled(await start())).state.answer).toBe("ok");
  });

  it.each(["line", "outer"])("because %s, a graph that the model has called, fails after paying", async (offered) => {
    let isDown = true;
    const lookup = { run: async () => (isDown ? Promise.reject(new Error("Down")) : {}) };
    const { app, server, refunds, told } = await startAgent({ lookup });
    const look = (id) => node(id, "tool", { tool: "lookup", args: { orderId: "A1" } });
    const pay = node("pay", "tool", { tool: "refund", args: { orderId: "A1", amount: 5 } });
    const graphs = [
      chain("early", [], look("check"), pay),
      chain("line", [], pay, look("file")),
      chain("paying", [], pay),
      chain("outer", [], node("inner", "subgraph", { graph: "paying" }), look("file")),
    ];
    for (const graph of graphs) await app.admin.graphs.publish(graph);
    server.reply(calls(["early"]), calls([offered]), "ok");
    const run = await app.run(agentGraph({ tools: [{ graph: "early" }, { graph: offered }] }), QUESTION);
    expect([run.status, refunds.length, told()]).toEqual(["failed", 1, [["call_1", expect.stringContaining("Down")]]]);
    isDown = false;
    expect([(await app.admin.runs.retry(run.id, {}, { wait: 30 })).state.answer, refunds.length]).toEqual(["ok", 1]);
  });

  it("because its direct result does not fit saveAs", async () => {
    const { app, server, refunds } = await startAgent();
    server.reply(calls(refund(5)));
    const config = { tools: [{ name: "refund", returnDirect: true }], saveAs: "receipt" };
    const run = await app.run(agentGraph(config, [field("receipt", "string", { schema: { maxLength: 4 } })]), QUESTION);
    expect(run.error.code).toBe("outcome_unknown");
    await app.admin.runs.retry(run.id, { result: "R-1" });
    expect([(await app.settled(run)).state.receipt, refunds.length]).toEqual(["R-1", 1]);
  });

  it.each([undefined, 2])("because a message came between it and its result, with history %s", async (history) => {
    const update = { messages: [{ role: "assistant", content: "Looking" }] };
    const { app, server, told } = await startAgent({
      lookup: { writes: ["messages"], run: async () => command({ update, result: "found" }) },
    });
    server.reply(calls(LOOKUP, refund(200)), "ok");
    await app.decide(await app.run(agentGraph(history && { history }), QUESTION), app.manager);
    expect(told()).toEqual([
      ["call_1", "found"],
      ["call_2", '{"refunded":200}'],
    ]);
  });

  it.each(["agent", "tools"])("by two %s nodes that share a conversation across lanes", async (type) => {
    const { app } = await startAgent();
    const graph = (messages) =>
      lanes([stepLane("a", type, { tools: ["refund"] }), stepLane("b", type, { tools: ["refund"], messages })], {
        stateSchema: [...CHAT_FIELDS, field("other", "messages")],
      });
    expect(await findings(app, graph("messages"))).toContain("error write_conflict");
    expect(await findings(app, graph("other"))).not.toContain("error write_conflict");
  });
});

describe("what a designer asks for is not dropped in silence", () => {
  it("the node's approvers, when a tool has a title of its own", async () => {
    const { app, server } = await startAgent();
    server.reply(calls(refund(500)));
    const config = { approval: { role: "finance" }, tools: [{ name: "refund", approval: { title: "Pay back" } }] };
    expect(await app.pending(await app.run(agentGraph(config), QUESTION))).toMatchObject([
      { title: "Pay back", stages: [{ roles: ["finance"] }, { roles: ["manager"] }] },
    ]);
  });

  it.each([
    [{ tools: ["lookup"], approval: { role: "finance" } }, ["warning unused_approval"]],
    [{ tools: ["lookup", "refund"], approval: { role: "finance" } }, []],
    [{ tools: [{ name: "refund", args: { orderID: "A1" } }] }, ["error invalid_arguments"]],
    [{ tools: [{ name: "refund", args: { channel: "chat" } }] }, []],
  ])("%j gives %j", async (config, expected) => {
    expect(await findings((await startAgent()).app, agentGraph(config))).toEqual(expected);
  });
});

describe("a thread", () => {
  it("does not give its previous answer for a run that reaches maxTurns", async () => {
    const { app, server } = await startAgent();
    server.reply("Your refund is on its way", calls(LOOKUP));
    await app.run(agentGraph({ maxTurns: 1 }), QUESTION, THREAD);
    const { status, state } = await app.run(agentGraph({ maxTurns: 1 }), QUESTION, THREAD);
    expect([status, state.answer]).toEqual(["completed", undefined]);
  });

  it.each([
    [{ role: "human", content: "Hi" }, /messages\[0\] needs a role/],
    [{ role: "user" }, /messages\[0\] must be a/],
    [{ role: "assistant", content: "", toolCalls: [{}] }, /messages\[0\] needs an id/],
  ])("refuses %j, which would fail all its later runs", async (message, expected) => {
    const { app, server } = await startAgent();
    server.reply("ok");
    expect((await refusal(app.run(agentGraph(), { messages: [message] }, THREAD))).message).toMatch(expected);
    expect((await app.run(agentGraph(), QUESTION, THREAD)).state.answer).toBe("ok");
  });
});

it("a summary is not streamed as if it were the answer", async () => {
  const { app, server } = await startAgent();
  server.reply("They said hello", "The answer");
  await app.admin.graphs.publish(agentGraph({ history: { maxMessages: 2, summarize: true } }));
  const messages = ["a", "b", "c"].map((content) => ({ role: "user", content }));
  const run = await app.admin.runs.start({ graph: "chat", input: { messages } });
  let streamed = "";
  for await (const { delta = "" } of await app.admin.runs.watch(run.id)) streamed += delta;
  expect([streamed, server.requests().length]).toEqual(["The answer", 2]);
});
