import fc from "fast-check";
import { expect, test } from "vitest";
import { startPeer } from "../support/http-peer.ts";
import { startModelServer } from "../support/model-server.ts";
import { answering, complete, event, modelAt, stream } from "./support.ts";

const input = { type: "object", properties: { id: { type: "string" } } };
const tools = [{ name: "lookup", description: "Find an order", input }];
const outputSchema = { type: "object", properties: { risk: { enum: ["low", "high"] } }, required: ["risk"] };

const part = (index, id, name, args) => ({ index, id, function: { name, arguments: args } });
const chunk = (...parts) => event({ tool_calls: parts });
const END = event({}, "tool_calls");
const _ = undefined;
const replyTo = async (text, options) => complete(modelAt(await answering(text)), { tools }, options);

test("calls are put together from their pieces, and only text is streamed", async () => {
  const server = await startModelServer();
  const args = { id: "é".repeat(50), nested: { list: [1, 2] } };
  server.reply({
    content: "Looking.",
    calls: [
      { name: "lookup", args },
      { id: "own", name: "now" },
    ],
  });
  const deltas = [];
  const { value } = await complete(server.model, { tools }, { onDelta: (text) => deltas.push(text) });
  expect(value.toolCalls).toEqual([
    { id: "call_1", name: "lookup", args },
    { id: "own", name: "now", args: {} },
  ]);
  expect([value.text, deltas]).toEqual(["Looking.", ["Looking."]]);
});

test("tools and the choice are sent, and neither without the other", async () => {
  const server = await startModelServer();
  server.reply("Hi");
  for (const toolChoice of [undefined, "auto", "required", { name: "lookup" }]) {
    expect((await complete(server.model, { tools, toolChoice })).value).not.toHaveProperty("toolCalls");
  }
  await complete(server.model, { tools: [], toolChoice: "required" });
  await complete(server.model, { tools: [{ name: "now", description: "", input: { $schema: "x" } }] });
  const requests = server.requests();
  expect(requests[0].tools).toEqual([
    { type: "function", function: { name: "lookup", description: "Find an order", parameters: input } },
  ]);
  const named = { type: "function", function: { name: "lookup" } };
  expect(requests.map((request) => request.tool_choice)).toEqual([_, "auto", "required", named, _, _]);
  expect(requests[4]).not.toHaveProperty("tools");
  expect(requests[5].tools[0].function.parameters).toEqual({ type: "object", properties: {} });
});

test("earlier calls and their results are sent back, in a form that servers accept", async () => {
  const peer = await answering(event({ content: "Hi" }, "stop"));
  const toolCalls = [
    { id: "a", name: "lookup", args: { id: "7" } },
    { id: "b", name: "no.such tool", args: '{"id":' },
  ];
  const messages = [
    { role: "assistant", content: "", toolCalls },
    { role: "tool", content: "found", toolCallId: "a" },
    { role: "assistant", content: "Done", toolCalls: [] },
  ];
  await complete(modelAt(peer), { messages });
  const sent = (id, name, args) => ({ id, type: "function", function: { name, arguments: JSON.stringify(args) } });
  expect(JSON.parse(peer.requests[0].body).messages).toEqual([
    {
      role: "assistant",
      content: null,
      tool_calls: [sent("a", "lookup", { id: "7" }), sent("b", "no_such_tool", { malformed_arguments: '{"id":' })],
    },
    { role: "tool", content: "found", tool_call_id: "a" },
    { role: "assistant", content: "Done" },
  ]);
});

const [X, Y] = ['{"x":1}', '{"y":2}'];
test.each([
  [
    "interleaved",
    "a",
    "b",
    [part(0, "a", "f", '{"x"'), part(1, "b", "g", '{"y"'), part(0, _, _, ":1}"), part(1, _, _, ":2}")],
  ],
  ["whole", "a", "b", [part(0, "a", "f", X), part(1, "b", "g", Y)]],
  ["with no index", "a", "b", [part(_, "a", "f", '{"x"'), part(_, _, _, ":1}"), part(_, "b", "g"), part(_, _, _, Y)]],
  ["interleaved by id", "a", "b", [part(_, "a", "f"), part(_, "b", "g"), part(_, "a", _, X), part(_, "b", _, Y)]],
  ["with no id", "", "", [part(0, _, "f", X), part(1, null, "g", Y)]],
  ["with neither", "", "", [part(_, _, "f", X), part(_, _, "g", Y)]],
  ["all under index 0", "a", "b", [part(0, "a", "f"), part(0, _, _, X), part(0, "b", "g"), part(0, _, _, Y)]],
  ["with one id", "a", "a", [part(0, "a", "f", X), part(1, "a", "g", Y)]],
  ["with the name repeated", "a", "b", [part(0, "a", "f", '{"x"'), part(0, "a", "f", ":1}"), part(1, "b", "g", Y)]],
  ["with an id for each piece", "a", "b", [part(0, "a", "f"), part(0, "z", "", X), part(1, "b", "g", Y)]],
  ["with objects for arguments", "a", "b", [part(0, "a", "f", { x: 1 }), part(1, "b", "g", { y: 2 })]],
  ["among junk", "a", "b", [null, 7, { index: 5, id: "s" }, part(0, "a", "f", X), {}, part(1, "b", "g", Y)]],
])("calls sent %s are understood, one piece a chunk or all in one", async (_name, first, second, parts) => {
  for (const text of [parts.map((one) => chunk(one)).join(""), chunk(...parts)]) {
    expect((await replyTo(text + END)).value.toolCalls).toEqual([
      { id: first, name: "f", args: { x: 1 } },
      { id: second, name: "g", args: { y: 2 } },
    ]);
  }
});

test("a split name is joined, and two calls of one tool with nothing to tell them apart stay two", async () => {
  const text = chunk(part(0, _, "look"), part(0, _, "up"), part(0, _, _, X), part(0, _, "lookup", Y));
  expect((await replyTo(text + event({}, "stop"))).value.toolCalls).toEqual([
    { id: "", name: "lookup", args: { x: 1 } },
    { id: "", name: "lookup", args: { y: 2 } },
  ]);
});

test("any split and any interleaving give the same calls", async () => {
  let text = "";
  const peer = await startPeer((_request, response) => stream(response).end(text));
  const call = fc.record(
    { note: fc.string({ unit: fc.constantFrom("{", "}", '"', " ", "😀") }) },
    { noNullPrototype: true },
  );
  const steps = fc.infiniteStream(fc.integer({ min: 1, max: 6 }));
  const property = fc.asyncProperty(
    fc.array(call, { minLength: 1, maxLength: 4 }),
    steps,
    fc.boolean(),
    async (all, step, repeats) => {
      let left = all.map((args, index) => ({ index, rest: JSON.stringify(args) }));
      text = chunk(...left.map(({ index }) => part(index, `c${index}`, "f", "")));
      while (left.length > 0) {
        const [next, length] = [left[step.next().value % left.length], step.next().value];
        text += chunk(part(next.index, _, repeats ? "f" : _, next.rest.slice(0, length)));
        next.rest = next.rest.slice(length);
        left = left.filter(({ rest }) => rest !== "");
      }
      text += END;
      const { value } = await complete(modelAt(peer), { tools });
      expect(value.toolCalls).toEqual(all.map((args, index) => ({ id: `c${index}`, name: "f", args })));
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 40 });
});

test.each(["", " \n"])("the arguments %j are an empty object", async (args) => {
  expect((await replyTo(chunk(part(0, "a", "f", args)) + END)).value.toolCalls[0].args).toEqual({});
});

test.each([
  '{"amount": 10',
  "[1]",
  "null",
  '"text"',
  '{"id": 12345678901234567890}',
  '{"amount": 1, "amount": 1000}',
  `{"deep":${"[".repeat(64)}${"]".repeat(64)}}`,
])("the arguments %s are kept as text", async (args) => {
  const server = await startModelServer();
  server.reply({ calls: [{ name: "f", args }] });
  expect((await complete(server.model, { tools })).value.toolCalls[0].args).toBe(args);
});

test("a big number is not rounded when arguments come as an object, and __proto__ is an ordinary key", async () => {
  const text = chunk(part(0, "a", "f", { id: "BIG" }), part(1, "b", "f", '{"__proto__":1}'));
  const [big, odd] = (await replyTo(text.replace('"BIG"', "12345678901234567890") + END)).value.toolCalls;
  expect(big.args).toMatch(/^\D*too large\D*$/);
  expect(Object.keys(odd.args)).toEqual(["__proto__"]);
});

test.each([
  [{ finishReason: "length" }, {}, "model_truncated", false],
  [{ finishReason: "content_filter" }, {}, "model_refused", false],
  [{}, { truncateAfterChunks: 2, latency: 1 }, "model_unavailable", true],
  [{}, { truncateAfterChunks: 4, chunkSize: 2, latency: 1 }, "model_unavailable", true],
])("a call in a reply with %j %j is %s, and is not given", async (response, options, code, retryable) => {
  const server = await startModelServer();
  server.respond({ toolCalls: [{ name: "pay", arguments: '{"amount":1000}' }], ...response }, options);
  const failure = await complete(server.model, { tools });
  expect(failure).toEqual({ kind: expect.any(String), code, retryable, message: expect.any(String) });
});

test.each([
  ["no ending", chunk(part(0, "a", "f", X)), "model_unavailable"],
  ["an unknown ending", chunk(part(0, "a", "f", "")) + event({}, "cancelled"), "model_unavailable"],
  ["a call after the ending", chunk(part(0, "a", "f", X)) + END + chunk(part(1, "b", "g")), "model_unavailable"],
  ["an ending that promises calls, and none", END, "model_unavailable"],
  ["a refusal", chunk(part(0, "a", "f", X)) + event({ refusal: "No." }) + END, "model_refused"],
  ["too many calls", chunk(...Array.from({ length: 129 }, (_x, i) => part(i, "", "f"))) + END, "model_reply_too_large"],
  ["too long a call", chunk(part(0, "a", "f", "x".repeat(1000))) + END, "model_reply_too_large"],
])("a stream with %s gives no call", async (_name, text, code) => {
  expect((await replyTo(text, { limits: { maxResultBytes: 1000 } })).code).toBe(code);
});

test.each([
  [429, "model_rate_limited"],
  [500, "model_unavailable"],
])("%i to a request with tools is %s after one request", async (status, code) => {
  const server = await startModelServer();
  server.respond({ status, error: { message: "Later" } });
  expect(await complete(server.model, { tools })).toMatchObject({ code, retryable: true });
  expect(server.requests()).toHaveLength(1);
});

test("beside tools, only a final reply is held to outputSchema", async () => {
  const server = await startModelServer();
  const proposal = { content: "One moment.", calls: [{ id: "a", name: "lookup" }] };
  server.reply(proposal, "low", proposal, "low", { risk: "low" });
  const turn = async () => (await complete(server.model, { tools, outputSchema })).value;
  const turns = [await turn(), await turn(), await turn()];
  expect(turns.map(({ asked, output, toolCalls }) => [asked, output, toolCalls?.length])).toEqual([
    [1, _, 1],
    [2, _, 1],
    [2, { risk: "low" }, _],
  ]);
  expect(server.requests().map((request) => request.tools.length)).toEqual([1, 1, 1, 1, 1]);
});

test("beside tools, only OpenAI is sent a response format", async () => {
  const server = await startModelServer();
  server.reply({ risk: "low" });
  for (const provider of ["openai", "ollama", "openai_compatible"]) {
    await complete({ ...server.model, provider, apiKey: "k" }, { tools, outputSchema });
  }
  expect(server.requests().map((request) => request.response_format?.type)).toEqual(["json_schema", _, _]);
  expect(server.requests()[1].messages[0].content).toMatch(/final answer.*"enum"/s);
});
