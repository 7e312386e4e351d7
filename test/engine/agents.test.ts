import { describe, expect, it } from "vitest";
import { command, ToolError } from "../../src/index.ts";
import { agentGraph, CHAT_FIELDS, calls, QUESTION, startAgent } from "../support/agent.ts";
import { HOUR, SECOND } from "../support/clock.ts";
import { hangingCall, refusal } from "../support/engine.ts";
import {
  edge,
  edges,
  field,
  lanes,
  lineGraph,
  node,
  recordingTool,
  stepLane,
  withErrorEdge,
} from "../support/graphs.ts";

const LOOKUP = ["lookup", { orderId: "A1" }];
const refund = (amount) => ["refund", { orderId: "A1", amount }];
const APPROVE = { decision: "approve" };
const offered = (request) => request.tools.map((tool) => tool.function.name);
const errorsOf = async (app, graph) =>
  (await app.admin.graphs.validate(graph)).diagnostics
    .filter(({ severity }) => severity === "error")
    .map(({ code }) => code);

describe("the loop", () => {
  it("is a compound state that asks, calls and asks again, one step each", async () => {
    const { app, server } = await startAgent();
    server.reply(calls(LOOKUP), calls(refund(250)), "All done");
    const run = await app.run(agentGraph({ system: "You serve {{ customer }}.", toolChoice: "lookup" }), {
      ...QUESTION,
      customer: "Ann",
    });
    expect((await app.admin.runs.snapshot(run.id)).value).toEqual({ bot: "tools" });
    const done = await app.decide(run, app.manager);
    expect([done.state.answer, done.step]).toEqual(["All done", 7]);
    expect(done.state.messages.map(({ role }) => role)).toEqual([
      "user",
      "assistant",
      "tool",
      "assistant",
      "tool",
      "assistant",
    ]);
    const [first, second] = server.requests();
    expect([first.messages[0], offered(first)]).toEqual([
      { role: "system", content: "You serve Ann." },
      ["lookup", "refund"],
    ]);
    expect([first.tool_choice?.function.name, second.tool_choice]).toEqual(["lookup", undefined]);
  });

  it("does not hold up other calls for one that waits, unless it is told to go one by one", async () => {
    for (const [sequential, before] of [
      [false, 1],
      [true, 0],
    ]) {
      const { app, server, lookups } = await startAgent();
      server.reply(calls(refund(250), LOOKUP), "ok");
      const run = await app.run(agentGraph({ sequential }), QUESTION);
      expect([run.status, lookups.length]).toEqual(["paused", before]);
      expect([(await app.decide(run, app.manager)).status, lookups.length]).toEqual(["completed", 1]);
    }
  });

  it("makes a call below its threshold at once", async () => {
    const { app, server, refunds } = await startAgent();
    server.reply(calls(refund(5)), "ok");
    expect([(await app.run(agentGraph(), QUESTION)).status, refunds.length]).toEqual(["completed", 1]);
    expect(refunds[0].context).not.toHaveProperty("memory");
  });

  it("stops at maxTurns with every call answered, on its limit edge or else as done", async () => {
    const { app, server } = await startAgent();
    server.reply(calls(LOOKUP));
    const graph = agentGraph({ maxTurns: 2, prompt: "Order {{ customer }}" });
    expect((await app.run(graph, { customer: "A1" })).outcome).toBe("done");
    graph.nodes.push(node("gaveUp", "end"));
    graph.edges.push(edge("bot.limit -> gaveUp"));
    const { outcome, state } = await app.run(graph, { customer: "A1" });
    expect([outcome, state.messages.map(({ role }) => role).join()]).toEqual([
      "gaveUp",
      "user,assistant,tool,assistant,tool",
    ]);
  });

  it("ends with a returnDirect tool's result, or with a structured answer", async () => {
    const { app, server } = await startAgent({ lookup: { returnDirect: true } });
    server.reply(calls(LOOKUP), { mood: 5 }, { mood: "calm" });
    expect((await app.run(agentGraph(), QUESTION)).state.answer).toBe('{"orderId":"A1","total":250}');
    const outputSchema = { type: "object", properties: { mood: { type: "string" } }, required: ["mood"] };
    const { state } = await app.run(
      agentGraph({ outputSchema, saveAs: undefined }, [field("mood", "string")]),
      QUESTION,
    );
    expect(state.mood).toBe("calm");
  });

  it("goes on after a 429 and a 500 without repeating a tool call", async () => {
    const { app, server, lookups } = await startAgent();
    server.reply(calls(LOOKUP));
    for (const status of [429, 500]) server.respond({ error: { message: "busy" }, status });
    server.reply("ok");
    const run = await app.run(agentGraph(), QUESTION);
    for (const _ of [1, 2]) await app.pass(5 * SECOND);
    expect([(await app.settled(run)).state.answer, lookups.length]).toEqual(["ok", 1]);
  });

  it("gives calls whose ids are repeated ids of their own", async () => {
    const { app, server, told } = await startAgent();
    server.reply(calls([...LOOKUP, "same"], [...LOOKUP, "same"]), "ok");
    await app.run(agentGraph(), QUESTION);
    expect(new Set(told().map(([id]) => id)).size).toBe(2);
  });
});

describe("a call that goes wrong", () => {
  const failing = { lookup: { run: async () => Promise.reject(new ToolError("No such order", { code: "no_order" })) } };
  const wrong = calls(LOOKUP, ["lokup", {}], ["refund", '{"amount":'], ["refund", { amount: 500 }], ["secret", {}]);

  it("goes back to the model, as do unknown tools and bad arguments, and nobody is asked", async () => {
    const secret = recordingTool();
    const { app, server, told } = await startAgent({ ...failing, tools: { secret: secret.tool } });
    server.reply(wrong, "Sorry");
    expect((await app.run(agentGraph(), QUESTION)).state.answer).toBe("Sorry");
    const expected = ["No such order", 'Did you mean "lookup"?', "one JSON object", "orderId", 'no tool "secret"'];
    expect(told().map(([, content]) => content)).toEqual(expected.map((text) => expect.stringContaining(text)));
    expect([secret.calls, (await app.admin.approvals.list()).items]).toEqual([[], []]);
  });

  it("can have a message of the graph's own", async () => {
    const { app, server, told } = await startAgent(failing);
    server.reply(calls(LOOKUP), "Sorry");
    await app.run(agentGraph({ onToolError: { message: "{{ failure.tool }} said {{ failure.code }}" } }), QUESTION);
    expect(told()[0][1]).toBe("lookup said no_order");
  });

  it("can fail the node, which leaves no call without its result", async () => {
    const { app, server } = await startAgent(failing);
    server.reply(calls(refund(250), LOOKUP));
    const run = await app.run(withErrorEdge(agentGraph({ onToolError: "fail" }), "bot"), QUESTION);
    expect([run.output.code, await app.pending(run)]).toEqual(["no_order", []]);
    expect(
      run.state.messages
        .slice(2)
        .map(({ toolCallId }) => toolCallId)
        .sort(),
    ).toEqual(["call_1", "call_2"]);
  });

  it("is retried by an operator without asking the model again", async () => {
    const run1 = async (_args, _context, count) => (count === 1 ? Promise.reject(new Error("down")) : "up");
    const { app, server, refunds } = await startAgent({ lookup: { run: run1 } });
    server.reply(calls(refund(250), LOOKUP), "ok");
    const run = await app.run(agentGraph({ onToolError: "fail" }), QUESTION);
    await app.admin.runs.retry(run.id, {}, { wait: 30 });
    expect([(await app.decide(run, app.manager)).state.answer, server.requests().length, refunds.length]).toEqual([
      "ok",
      2,
      1,
    ]);
  });

  it("with an unknown outcome never reaches the model if its tool is sensitive", async () => {
    const { app, server, told, refunds } = await startAgent({
      refund: { run: async () => Promise.reject(new Error("socket hang up")) },
    });
    server.reply(calls(refund(5)), "ok");
    const run = await app.run(withErrorEdge(agentGraph(), "bot"), QUESTION);
    expect([run.error.code, server.requests().length]).toEqual(["outcome_unknown", 1]);
    await app.admin.runs.retry(run.id, { result: "paid" }, { wait: 30 });
    expect([told(), refunds.length]).toEqual([[["call_1", "paid"]], 1]);
  });

  it("gets its result when a timeout takes the run away", async () => {
    const hanging = hangingCall();
    const { app, server } = await startAgent({ lookup: { run: hanging.run, timeout: "5h" } });
    server.reply(calls(LOOKUP, refund(250)));
    await app.admin.graphs.publish(
      lanes([stepLane("bot", "agent", { tools: ["lookup", "refund"] })], { timeout: "1h" }),
    );
    const run = await app.admin.runs.start({ graph: "lanes", input: QUESTION });
    await hanging.started;
    await app.pass(HOUR);
    const { outcome, state } = await app.settled(run);
    expect([outcome, state.messages.slice(2).map(({ status }) => status)]).toEqual(["late", ["stopped", "stopped"]]);
  });
});

describe("a call's own request", () => {
  it("can be answered with a response, or expire", async () => {
    const { app, server, told, refunds } = await startAgent();
    server.reply(calls(refund(250), refund(260)), "ok");
    const run = await app.run(agentGraph({ approval: { expiresIn: "1h" } }), QUESTION);
    const [request] = await app.pending(run);
    expect((await refusal(app.as("root", "manager").approvals.decide(request.id, APPROVE))).code).toBe("self_approval");
    await app.manager.approvals.decide(request.id, { decision: "respond", comment: "Offer a voucher" });
    await app.pass(HOUR);
    expect([told().map(([, text]) => text), refunds]).toEqual([
      [expect.stringContaining("voucher"), expect.stringContaining("in time")],
      [],
    ]);
  });

  it("takes in the rules that an edit brings into play", async () => {
    const approval = [
      { roles: ["manager"], when: "amount > 100" },
      { roles: ["finance"], when: "amount > 1000" },
    ];
    const { app, server, refunds } = await startAgent({ refund: { approval } });
    server.reply(calls(refund(250)), "ok");
    const run = await app.run(agentGraph(), QUESTION);
    await app.decide(run, app.manager, { ...APPROVE, edits: { amount: 5000 } });
    const [{ digest, stage }] = await app.pending(run);
    expect([stage, refunds]).toEqual([1, []]);
    await app.decide(run, app.as("fay", "finance"), { ...APPROVE, digest });
    expect(refunds[0].args.amount).toBe(5000);
  });

  it("can be tightened, or extended to an ordinary tool, but never loosened", async () => {
    const { app, server, lookups, refunds } = await startAgent();
    server.reply(calls(LOOKUP), calls(refund(5)), calls(refund(250)), "ok");
    const tools = [{ name: "lookup", approval: { role: "lead" } }, "refund"];
    const run = await app.run(agentGraph({ tools, approval: { role: "lead" } }), QUESTION);
    const lead = app.as("lee", "lead");
    expect(lookups).toEqual([]);
    await app.decide(run, lead);
    expect([lookups.length, refunds.length]).toEqual([1, 1]);
    expect([(await app.decide(run, lead)).status, refunds.length]).toEqual(["paused", 1]);
    expect([(await app.decide(run, app.manager)).status, refunds.length]).toEqual(["completed", 2]);
    expect(await errorsOf(app, agentGraph({ approval: { allowSelfApproval: true } }))).toEqual([
      "self_approval_not_allowed",
    ]);
    expect(await errorsOf(app, agentGraph({ approval: { escalate: { after: "1h", role: "lead" } } }))).toEqual([
      "approval_required",
    ]);
  });

  it("hides bound arguments from the model and from edits, and shows them to the approver", async () => {
    const { app, server, refunds } = await startAgent();
    server.reply(calls(["refund", { orderId: "someone else's", amount: 250 }]), "ok");
    const run = await app.run(agentGraph({ tools: [{ name: "refund", args: { orderId: "{{ customer }}" } }] }), {
      ...QUESTION,
      customer: "mine",
    });
    expect(server.requests()[0].tools[0].function.parameters).toEqual({
      type: "object",
      properties: { amount: { type: "number" } },
      required: ["amount"],
    });
    const [request] = await app.pending(run);
    expect([request.calls[0].args.orderId, request.editable, request.editableTypes]).toEqual([
      "mine",
      { amount: 250 },
      { amount: { type: "number" } },
    ]);
    await app.decide(run, app.manager);
    expect(refunds[0].args.orderId).toBe("mine");
  });
});

describe("ask_human", () => {
  it("gives the model the requester's answer", async () => {
    const { app, server, told } = await startAgent();
    server.reply(calls(["ask_human", { question: "Which order?" }]), "ok");
    const run = await app.run(agentGraph({ tools: ["ask_human"] }), QUESTION);
    const [request] = await app.pending(run);
    expect(request).toMatchObject({ title: "Which order?", calls: [], allowed: ["respond", "reject"], flag: null });
    for (const decision of [APPROVE, { decision: "respond" }])
      await refusal(app.admin.approvals.decide(request.id, decision));
    await app.decide(run, app.admin, { decision: "respond", comment: "A1" });
    expect(told()).toEqual([["call_1", "A1"]]);
  });

  it("can fill typed fields, and ask others", async () => {
    const { app, server, told } = await startAgent();
    server.reply(calls(["ask_human", { question: "How many?", fields: ["count"] }]), "ok");
    const graph = agentGraph({ tools: [{ name: "ask_human", role: "manager", fields: ["count", "customer"] }] }, [
      field("count", "integer"),
    ]);
    const run = await app.run(graph, QUESTION);
    const [{ id }] = await app.pending(run);
    for (const edits of [{ count: "two" }, { customer: "x" }]) {
      expect((await refusal(app.manager.approvals.decide(id, { decision: "respond", edits }))).code).toBe(
        "invalid_edit",
      );
    }
    expect((await app.decide(run, app.manager, { decision: "respond", edits: { count: 2 } })).state.count).toBe(2);
    expect(told()[0][1]).toBe('{"fields":{"count":2}}');
  });
});

describe("tools of other kinds", () => {
  it("update state that the next prompt sees, and are covered by the proof", async () => {
    const identify = {
      writes: ["customer"],
      run: async () => command({ update: { customer: "Ann" }, result: "found" }),
    };
    const { app, server } = await startAgent({ tools: { identify } });
    server.reply(calls(["identify", {}]), "ok");
    const graph = agentGraph({ tools: ["identify"], system: "Customer: {{ customer }}" });
    await app.run(graph, QUESTION);
    expect(server.requests().map(({ messages }) => messages[0].content)).toEqual(["Customer: ", "Customer: Ann"]);

    graph.nodes.push(
      node("gate", "approval", { role: "manager", covers: ["pay"] }),
      node("pay", "tool", { tool: "refund", args: { orderId: "{{ customer }}", amount: 500 } }),
    );
    graph.edges = edges(
      "start -> gate",
      "gate -> bot",
      "gate.rejected -> done",
      "bot -> done",
      "bot.error -> pay",
      "pay -> done",
    );
    expect(await errorsOf(app, graph)).toEqual(["approval_required"]);
  });

  it("hand over along an edge, which is not taken otherwise", async () => {
    const { app, server } = await startAgent();
    server.reply(calls(["transfer_to_billing", {}]), "I can help myself");
    const graph = agentGraph({ tools: [{ handover: "billing" }] });
    graph.nodes.push(node("billing", "end"));
    graph.edges.unshift(edge("bot -> billing"));
    const handed = await app.run(graph, QUESTION);
    expect([handed.outcome, handed.state.messages.at(-1).role]).toEqual(["billing", "tool"]);
    expect((await app.run(graph, QUESTION)).outcome).toBe("done");
  });

  it("run a published graph, gates and all, at its pinned version", async () => {
    const { app, server, told } = await startAgent();
    await app.admin.graphs.publish({ ...lineGraph(), description: "Refunds a line" });
    await app.admin.graphs.publish(agentGraph({ tools: [{ graph: "line", args: { orderId: "A1" } }] }));
    await app.admin.graphs.publish({ ...lineGraph(), description: "A later version" });
    server.reply(calls(["line", { amount: 250 }], ["line", { amount: "lots" }]), "ok");
    const run = await app.settled(await app.admin.runs.start({ graph: "chat", input: QUESTION }));
    expect(server.requests()[0].tools[0].function).toMatchObject({
      description: "Refunds a line",
      parameters: { required: ["amount"] },
    });
    await app.decide(run, app.manager);
    expect(told().map(([, text]) => text)).toEqual([
      '{"outcome":"paid","output":250}',
      expect.stringContaining("must be a number"),
    ]);
  });

  it("are narrowed to the most relevant when there are many", async () => {
    const subjects = ["weather forecast", "shipping parcels", "invoice totals", "password reset"];
    const tools = Object.fromEntries(
      subjects.map((about) => [about.replace(" ", "."), { description: `Deals with ${about}`, run() {} }]),
    );
    const { app, server } = await startAgent({ tools });
    server.reply("ok");
    await app.run(agentGraph({ tools: [...Object.keys(tools), "ask_human"], maxTools: 1 }), {
      messages: [{ role: "user", content: "Where are my invoices?" }],
    });
    expect(offered(server.requests()[0])).toEqual(["invoice_totals", "ask_human"]);
  });

  it.each([
    [{ tools: ["nothing"] }, "unknown_tool"],
    [{ tools: [{ hosted: "web_search" }] }, "unknown_tool"],
    [{ tools: ["lookup", "lookup"] }, "duplicate_id"],
    [{ tools: [{ handover: "start" }] }, "invalid_handover"],
    [{ tools: [{ name: "lookup", args: { orderId: 5 } }] }, "invalid_arguments"],
    [{ tools: ["memory.save"] }, "missing_argument"],
    [{ toolChoice: "lokup" }, "invalid_value"],
    [{ messages: "answer" }, "unknown_field"],
    [{ profile: "nobody" }, "unknown_profile"],
  ])("%j is refused as %s", async (config, code) => {
    const { app } = await startAgent({ memory: true });
    expect(await errorsOf(app, agentGraph(config))).toEqual([code]);
  });
});

it("the two halves stand alone, with room for a check between them", async () => {
  const { app, server, told, refunds } = await startAgent();
  const graph = {
    id: "halves",
    start: "think",
    stateSchema: CHAT_FIELDS,
    nodes: [
      node("think", "llm", { tools: ["refund"], saveAs: "answer" }),
      node("act", "tools", { tools: ["refund"] }),
      node("done", "end"),
      node("blocked", "end"),
    ],
    edges: edges(
      "think -> done",
      edge("think.tool_calls -> blocked", "messages[size(messages) - 1].toolCalls.exists(c, c.args.amount > 1000)"),
      "think.tool_calls -> act",
      "act -> think",
    ),
  };
  server.reply(calls(refund(5000)), calls(refund(250)), "Refunded");
  expect((await app.run(graph, QUESTION)).outcome).toBe("blocked");
  const run = await app.run(graph, QUESTION, { pauseBefore: ["act"] });
  expect(await app.pending(run)).toEqual([]);
  await app.admin.runs.continue(run.id);
  expect((await app.decide(run, app.manager)).state.answer).toBe("Refunded");
  expect([told(), refunds.length]).toEqual([[["call_2", '{"refunded":250}']], 1]);
});
