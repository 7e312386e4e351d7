import { expect, it } from "vitest";
import { event, modelAt, stream } from "../models/support.ts";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { SECOND } from "../support/clock.ts";
import { withErrorEdge } from "../support/graphs.ts";
import { startPeer } from "../support/http-peer.ts";

// These amounts need no approval, so only the engine's reading of a reply stands between it and a payment.
const refund = (amount) => ["refund", { orderId: "A1", amount }];
const PROPOSAL = { toolCalls: [{ id: "lost", name: "refund", arguments: '{"orderId":"A1","amount":99}' }] };
const amounts = (refunds) => refunds.map(({ args }) => args.amount);
const roles = ({ state }) => state.messages.map(({ role }) => role).join(" ");

it("calls that are streamed a character at a time are shown and made whole", async () => {
  const { app, server, refunds, told } = await startAgent();
  const toolCalls = [250, 25].map((amount) => {
    return { id: `c${amount}`, name: "refund", arguments: JSON.stringify({ orderId: "Å-1", amount }) };
  });
  server.respond({ content: "One moment.", toolCalls }, { chunkSize: 1 });
  server.reply("Done");
  const run = await app.run(agentGraph(), QUESTION);
  expect(await app.pending(run)).toMatchObject([{ calls: [{ args: { orderId: "Å-1", amount: 250 } }] }]);
  expect((await app.decide(run, app.manager)).state.messages[1].content).toBe("One moment.");
  expect([amounts(refunds), told().map(([id]) => id)]).toEqual([
    [25, 250],
    ["c250", "c25"],
  ]);
});

it.each([
  ["a 429", { status: 429, error: { message: "Later" } }, {}],
  ["a 500", { status: 500, error: { message: "Broken" } }, {}],
  ["a stream that is cut off within a call", PROPOSAL, { truncateAfterChunks: 5, chunkSize: 2, latency: 1 }],
  ["a stream that is cut off within text", { content: "Half an answer" }, { truncateAfterChunks: 3, chunkSize: 2 }],
])("after %s the turn is asked again, and nothing of it is kept or repeated", async (_name, response, options) => {
  const { app, server, refunds } = await startAgent();
  server.reply(calls(refund(1)));
  server.respond(response, options);
  server.reply(calls(refund(2)), "Done");
  const run = await app.run(agentGraph({ maxTurns: 3 }), QUESTION);
  await app.pass(5 * SECOND);
  const done = await app.settled(run);
  expect([done.state.answer, amounts(refunds)]).toEqual(["Done", [1, 2]]);
  expect(roles(done)).toBe("user assistant tool assistant tool assistant");
  expect(server.requests()[2].messages).toEqual(server.requests()[1].messages);
});

it.each([
  ["length", "model_truncated"],
  ["content_filter", "model_refused"],
])("a reply that ends with %s makes no call, and a retry goes on from that turn", async (finishReason, code) => {
  const { app, server, refunds } = await startAgent();
  server.reply(calls(refund(1)));
  server.respond({ ...PROPOSAL, finishReason });
  server.reply("Done");
  const run = await app.run(agentGraph(), QUESTION);
  expect([run.error.code, roles(run)]).toEqual([code, "user assistant tool"]);
  await app.admin.runs.retry(run.id);
  expect([(await app.settled(run)).state.answer, amounts(refunds)]).toEqual(["Done", [1]]);
});

it("truncated text is no answer, and takes the error edge", async () => {
  const { app, server } = await startAgent();
  server.respond({ content: "You will be refunded 1", finishReason: "length" });
  const run = await app.run(withErrorEdge(agentGraph(), "bot"), QUESTION);
  expect([run.status, run.state.answer, roles(run)]).toEqual(["completed", undefined, "user"]);
  expect(await app.events(run, "node_failed")).toMatchObject([{ error: { code: "model_truncated" } }]);
});

it("a refusal fails the node, although a whole call came before it", async () => {
  const call = { index: 0, id: "a", function: { name: "refund", arguments: '{"orderId":"A1","amount":9}' } };
  const text = event({ tool_calls: [call] }) + event({ refusal: "I cannot." }) + event({}, "tool_calls");
  const peer = await startPeer((_request, response) => stream(response).end(text));
  const { app, refunds } = await startAgent({ models: { default: modelAt(peer) } });
  const run = await app.run(agentGraph(), QUESTION);
  expect([run.error.code, refunds, roles(run)]).toEqual(["model_refused", [], "user"]);
});
