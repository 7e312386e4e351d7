import { describe, expect, it } from "vitest";
import { agentGraph, CHAT_FIELDS, calls, QUESTION, startAgent } from "../support/agent.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { chain, node } from "../support/graphs.ts";
import { startModelServer } from "../support/model-server.ts";

const said = (role, content, rest = {}) => ({ role, content, ...rest });
const LONG = [
  said("system", "House rules"),
  said("user", "one"),
  said("assistant", "", { toolCalls: ["a", "b"].map((id) => ({ id, name: "lookup", args: {} })) }),
  said("tool", "result b", { toolCallId: "b" }),
  said("tool", "result a", { toolCallId: "a" }),
  said("assistant", "two"),
  said("user", "three"),
];
const contents = (messages) => messages.map(({ content }) => content || "calls");

describe("history", () => {
  it.each([
    [1, ["three"]],
    [4, ["two", "three"]],
    [5, ["calls", "result a", "result b", "two", "three"]],
    [{ maxTokens: 12 }, ["two", "three"]],
  ])(
    "%j trims what the model sees, never between a call and its results, and keeps the rest",
    async (history, seen) => {
      const { app, server } = await startAgent();
      server.reply("ok");
      const { state } = await app.run(agentGraph({ history }), { messages: LONG });
      expect([contents(server.requests()[0].messages), state.messages.length]).toEqual([["House rules", ...seen], 8]);
    },
  );

  it("can rewrite the field too", async () => {
    const { app, server } = await startAgent();
    server.reply("ok");
    const { state } = await app.run(agentGraph({ history: { maxMessages: 2, rewrite: true } }), { messages: LONG });
    expect(contents(state.messages)).toEqual(["House rules", "two", "three", "ok"]);
  });

  it.each([
    [false, 10],
    [true, 7],
  ])("can sum up what no longer fits, once for several turns (rewrite: %s)", async (rewrite, stored) => {
    const { app, server } = await startAgent();
    server.reply("They asked about one.", calls(["lookup", { orderId: "A1" }]), "ok");
    const { state } = await app.run(agentGraph({ history: { maxMessages: 4, summarize: true, rewrite } }), {
      messages: LONG,
    });
    const [summing, , last] = server.requests();
    expect([summing.tools, summing.messages[1].content]).toEqual([undefined, expect.stringContaining("result a")]);
    expect(contents(last.messages).slice(0, 4)).toEqual([
      "House rules",
      expect.stringContaining("They asked about one."),
      "two",
      "three",
    ]);
    expect(state.messages).toHaveLength(stored);
  });

  it("makes up for results and calls that have been removed by id", async () => {
    const { app, server } = await startAgent();
    server.reply("ok");
    const messages = [...LONG, said("tool", "orphan", { toolCallId: "z" })].map((message, id) => ({
      ...message,
      id: `m${id}`,
    }));
    const tidy = node("tidy", "set", {
      values: { messages: [{ remove: "m1" }, { remove: "m3" }, { remove: "unknown" }] },
    });
    await app.run(chain("tidy", CHAT_FIELDS, tidy, node("bot", "agent")), { messages });
    expect(contents(server.requests()[0].messages)).toEqual([
      "House rules",
      "calls",
      "result a",
      expect.stringContaining("stopped"),
      "two",
      "three",
    ]);
  });
});

describe("long-term memory", () => {
  it("is written by a model in a namespace that it cannot choose, and read into a later prompt", async () => {
    const { app, server } = await startAgent({ memory: true });
    server.reply(calls(["memory_save", { namespace: "users/bob", key: "language", value: "Swedish" }]), "Noted");
    const namespace = "users/{{ customer }}";
    const graph = agentGraph({
      system: "Be brief.",
      memory: namespace,
      tools: [{ name: "memory.save", args: { namespace } }],
    });
    const systemFor = async (customer) => {
      await app.run(graph, { ...QUESTION, customer });
      return server.requests().at(-1).messages[0].content;
    };
    await systemFor("ann");
    expect([await systemFor("ann"), await systemFor("bob")]).toEqual([
      expect.stringContaining('"language": "Swedish"'),
      "Be brief.",
    ]);
    expect((await app.admin.memory.list("users/ann")).items).toMatchObject([{ key: "language", value: "Swedish" }]);
  });

  it("is kept apart by tenant and namespace, and is for operators", async () => {
    const app = await startEngine();
    for (const [namespace, key] of [
      ["a", "1"],
      ["a", "2"],
      ["ab", "3"],
    ])
      await app.admin.memory.put(namespace, key, { key });
    const first = await app.admin.memory.list("a", { limit: 1 });
    expect(
      [...first.items, ...(await app.admin.memory.list("a", { cursor: first.next })).items].map(({ key }) => key),
    ).toEqual(["1", "2"]);
    expect(
      (await refusal(app.engine.as({ user: "x", tenant: "other", roles: ["admin"] }).memory.get("a", "1"))).status,
    ).toBe(404);
    expect((await refusal(app.as("rae", "requester").memory.get("a", "1"))).status).toBe(403);
    await app.admin.memory.delete("a", "1");
    expect((await refusal(app.admin.memory.get("a", "1"))).status).toBe(404);
  });
});

describe("a profile", () => {
  it("is frozen into a version, limits its tools, and lets one graph mix providers", async () => {
    const [local, remote] = [await startModelServer(), await startModelServer()];
    for (const server of [local, remote]) server.reply("ok");
    const models = { a: { ...local.model, provider: "ollama" }, b: remote.model };
    const first = await startEngine({ models, tools: { lookup: { run() {} }, other: { run() {} } } });
    const profile = {
      role: "Support",
      provider: "openai_compatible",
      model: "test-model",
      systemPrompt: "Serve {{ customer }}.",
      temperature: 0.3,
      tools: ["lookup"],
    };
    await first.admin.profiles.save("support", profile);
    const graph = chain(
      "mixed",
      CHAT_FIELDS,
      node("bot", "agent", { profile: "support", system: "Be brief." }),
      node("recap", "llm", { model: "a", messages: "messages" }),
    );
    await first.admin.graphs.publish(graph);
    await first.admin.profiles.save("support", { ...profile, notes: "Only a note" });
    expect((await first.admin.graphs.publish(graph)).created).toBe(false);
    await first.admin.profiles.save("support", { ...profile, systemPrompt: "Changed" });

    const app = await first.restart();
    await app.admin.runs.start({ graph: "mixed", input: { ...QUESTION, customer: "Ann" } }, { wait: 30 });
    expect(remote.requests()).toMatchObject([
      {
        temperature: 0.3,
        tools: [{ function: { name: "lookup" } }],
        messages: [{ content: "Serve Ann.\n\nBe brief." }, {}],
      },
    ]);
    expect([local.requests().length, (await app.admin.graphs.publish(graph)).version]).toEqual([1, 2]);
    graph.nodes[1].config.tools = ["other"];
    expect((await refusal(app.admin.graphs.publish(graph))).diagnostics[0].code).toBe("tool_not_in_profile");
  });
});
