import { expect, it } from "vitest";
import { agentGraph, calls, startAgent } from "../support/agent.ts";
import { refusal } from "../support/engine.ts";
import { field } from "../support/graphs.ts";

async function chat(config = {}) {
  const agent = await startAgent();
  await agent.app.admin.graphs.publish(agentGraph(config, [field("spent", "number", { reducer: "sum" })]));
  const send = (input, api = agent.app.admin, threadId = "t1") =>
    api.runs.start({ graph: "chat", input, threadId }, { wait: 30 });
  const say = (content, ...rest) => send({ messages: [{ role: "user", content }] }, ...rest);
  const seen = () =>
    agent.server
      .requests()
      .at(-1)
      .messages.map(({ role, content }) => (role === "tool" ? "result" : content || "calls"));
  return { ...agent, send, say, seen };
}

it("a run of a thread carries on from its last state, through the reducers", async () => {
  const { app, server, send, say, seen } = await chat();
  server.reply("Hello Ann", "You are Ann");
  await send({ messages: [{ role: "user", content: "I am Ann" }], customer: "ann", spent: 2 });
  const { state } = await send(
    { messages: [{ role: "user", content: "Who am I?" }], spent: 3 },
    (await app.restart()).admin,
  );
  expect([seen(), state.customer, state.spent]).toEqual([["I am Ann", "Hello Ann", "Who am I?"], "ann", 5]);
  await say("Fresh", (await app.open()).admin, "t2");
  expect(seen()).toEqual(["Fresh"]);
});

it("a thread belongs to its requester", async () => {
  const { app, server, say, seen } = await chat();
  server.reply("ok");
  await say("A secret");
  await say("What was said?", app.as("eve", "requester"));
  expect(seen()).toEqual(["What was said?"]);
});

it("two runs never race on one thread, also from two engines", async () => {
  const { app, server, say, seen } = await chat();
  const other = await app.open();
  server.reply(calls(["refund", { orderId: "A1", amount: 250 }]), "ok");
  const results = await Promise.allSettled([app, other, app, other].map(({ admin }) => say("Refund it", admin)));
  expect(results.map(({ value, reason }) => value?.status ?? reason.code).sort()).toEqual([
    "paused",
    "thread_busy",
    "thread_busy",
    "thread_busy",
  ]);

  await app.admin.runs.cancel(results.find(({ value }) => value).value.id);
  await say("Never mind");
  expect(seen()).toEqual(["Refund it", "calls", "result", "Never mind"]);
});

it("a failed run cannot be retried once its thread has gone on", async () => {
  const { app, server, say } = await chat();
  server.respond({ error: { message: "bad request" }, status: 400 });
  server.reply("ok");
  const failed = await say("One");
  await say("Two");
  expect((await refusal(app.admin.runs.retry(failed.id))).code).toBe("thread_busy");
});

it("messages are removed from a thread by their ids", async () => {
  const { server, send, say, seen } = await chat();
  server.reply("Noted", "ok");
  const { state } = await say("My card is 4242");
  await send({ messages: [...state.messages.map(({ id }) => ({ remove: id })), { role: "user", content: "Hi" }] });
  expect(seen()).toEqual(["Hi"]);
});
