import { expect, test } from "vitest";
import { startModelServer } from "../support/model-server.ts";
import { complete } from "./support.ts";

const outputSchema = { type: "object", properties: { risk: { enum: ["low", "high"] } }, required: ["risk"] };
const usage = { prompt_tokens: 11, completion_tokens: 4, total_tokens: 15 };

test.each(["openai", "ollama", "openai_compatible"])(
  "a reply from %s is streamed, with its usage",
  async (provider) => {
    const server = await startModelServer();
    server.respond({ content: "Hello there, é", usage, model: "test-model-2" }, { chunkSize: 5 });
    const deltas = [];
    const model = { ...server.model, provider, apiKey: "k", temperature: 1, maxTokens: 50 };
    expect(await complete(model, { temperature: 0 }, { onDelta: (text) => deltas.push(text) })).toEqual({
      kind: "ok",
      value: { model: "test-model-2", text: "Hello there, é", usage: { inputTokens: 11, outputTokens: 4 }, asked: 1 },
    });
    expect(deltas).toEqual(["Hello", " ther", "e, é"]);
    expect(server.requests()).toMatchObject([{ stream: true, temperature: 0, max_tokens: 50 }]);
  },
);

test.each([
  '{"risk":"low"}',
  '```json\n{"risk":"low"}\n```',
  'Here it is:\n```\n{"risk":"low"}\n```\nAnything else?',
  '<think>Maybe ```{"risk":"high"}```</think>\n{"risk":"low"}',
])("structured output is read from %j", async (text) => {
  const server = await startModelServer();
  server.reply(text);
  expect((await complete(server.model, { outputSchema })).value).toMatchObject({ output: { risk: "low" }, asked: 1 });
});

test("wrong output is asked for again with its fault, and usage is summed", async () => {
  const server = await startModelServer();
  for (const content of ["low", '{"risk":"medium"}', '{"risk":"high"}']) server.respond({ content, usage });
  const messages = Object.freeze([
    { role: "system", content: "Rate it." },
    { role: "user", content: "A refund" },
  ]);
  const { value } = await complete(server.model, { messages, outputSchema });
  expect(value).toMatchObject({ output: { risk: "high" }, asked: 3, usage: { inputTokens: 33, outputTokens: 12 } });
  const last = server.requests()[2].messages;
  expect(last.map(({ role }) => role)).toEqual(["system", "user", "assistant", "user", "assistant", "user"]);
  expect(last[0].content).toMatch(/^Rate it\..*"enum"/s);
  expect(last[5].content).toMatch(/reply\.risk.*medium/);
});

test("after three wrong replies the call fails for good", async () => {
  const server = await startModelServer();
  server.reply('```\n{"risk":"low"}\n``` or ```\n{"risk":"high"}\n```');
  expect(await complete(server.model, { outputSchema })).toMatchObject({
    code: "invalid_model_output",
    retryable: false,
  });
  expect(server.requests()).toHaveLength(3);
});

test("the schema is asked for in the way that the server understands", async () => {
  const server = await startModelServer();
  server.reply({ risk: "low" });
  for (const structuredOutput of ["json_schema", "json_object", "prompt"]) {
    await complete({ ...server.model, structuredOutput }, { outputSchema });
  }
  expect(server.requests().map((request) => request.response_format)).toEqual([
    { type: "json_schema", json_schema: { name: "output", schema: outputSchema } },
    { type: "json_object" },
    undefined,
  ]);
});
