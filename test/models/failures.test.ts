import { once } from "node:events";
import { expect, test, vi } from "vitest";
import { setEnv } from "../config/support.ts";
import { sendJson, startPeer } from "../support/http-peer.ts";
import { startModelServer } from "../support/model-server.ts";
import { answering, complete, event, modelAt, stream } from "./support.ts";

test.each([
  [400, "model_rejected", false],
  [401, "model_rejected", false],
  [404, "model_rejected", false],
  [429, "model_rate_limited", true],
  [500, "model_unavailable", true],
])("%i is %s after exactly one request, and does not show the key", async (status, code, retryable) => {
  const server = await startModelServer();
  server.respond({ status, error: { message: "Bad key sk-very-secret" }, retryAfter: 3 });
  const failure = await complete({ ...server.model, apiKey: "sk-very-secret" });
  expect(failure).toMatchObject({ code, retryable, message: expect.stringContaining("Bad key [redacted]") });
  expect(failure.retryAfterMs).toBe(status === 429 ? 3000 : undefined);
  expect(server.requests()).toHaveLength(1);
});

test.each([
  [{ finishReason: "length" }, {}, "model_truncated", false],
  [{ finishReason: "content_filter" }, {}, "model_refused", false],
  [{}, { truncateAfterChunks: 3, chunkSize: 2, latency: 1 }, "model_unavailable", true],
])("a reply with %j %j is %s", async (response, options, code, retryable) => {
  const server = await startModelServer();
  server.respond({ content: "A long enough reply", ...response }, options);
  expect(await complete(server.model)).toMatchObject({ code, retryable });
});

test.each([
  ["a refusal", event({ role: "assistant", refusal: "I cannot." }) + event({}, "stop"), "model_refused"],
  ["a stream that ends halfway", event({ role: "assistant", content: "Half" }), "model_unavailable"],
  ["an error inside the stream", 'data: {"error":{"message":"overloaded"}}\n\n', "model_unavailable"],
  ["an event that is not JSON", "data: {\n\n", "model_unavailable"],
  ["an empty stream", "", "model_unavailable"],
])("%s is a failure, never a reply", async (_name, text, code) => {
  expect((await complete(modelAt(await answering(text)))).code).toBe(code);
});

test("a server that gives no usage, role or model name is understood", async () => {
  const peer = await answering(event({ content: "Hi" }, "stop"));
  expect((await complete(modelAt(peer))).value).toEqual({ model: "m", text: "Hi", usage: null, asked: 1 });
});

test("a server that is down is retryable", async () => {
  const peer = await startPeer();
  await peer.close();
  expect(await complete(modelAt(peer))).toMatchObject({
    retryable: true,
    message: expect.stringContaining("ECONNREFUSED"),
  });
});

test.each([
  ["text", event({ role: "assistant", content: "x".repeat(101) })],
  ["one line", `data: ${"x".repeat(2 ** 21)}`],
])("endless %s is cut, and the connection closed", async (_name, text) => {
  let closed: Promise<unknown> | undefined;
  const peer = await startPeer((_request, response) => {
    closed = once(response, "close");
    stream(response).write(text);
  });
  const failure = await complete(modelAt(peer), {}, { limits: { maxResultBytes: 100 } });
  expect(failure).toMatchObject({ code: "model_reply_too_large", retryable: false });
  await closed;
});

test("an abort ends the call and closes the connection", async () => {
  const controller = new AbortController();
  let closed: Promise<unknown> | undefined;
  const peer = await startPeer((_request, response) => {
    closed = once(response, "close");
    stream(response).write(event({ content: "Hi" }));
  });
  const failure = await complete(modelAt(peer), {}, { signal: controller.signal, onDelta: () => controller.abort() });
  expect(failure.code).toBe("aborted");
  await closed;
});

test("a redirect is not followed", async () => {
  const other = await startPeer();
  const peer = await startPeer((_request, response) => sendJson(response, {}, 307, { location: other.url }));
  expect([(await complete(modelAt(peer))).code, other.requests]).toEqual(["model_rejected", []]);
});

test("only an openai model gets OPENAI_API_KEY, and none gets other settings from the environment", async () => {
  setEnv({ OPENAI_API_KEY: "sk-env", OPENAI_ORG_ID: "sk-org", OPENAI_CUSTOM_HEADERS: "X-Key: sk-custom" });
  const peer = await answering(event({ content: "Hi" }, "stop"));
  for (const provider of ["ollama", "openai_compatible", "openai"]) await complete(modelAt(peer, { provider }));
  const secrets = peer.requests.map(({ headers }) => Object.values(headers).filter((value) => value.includes("sk-")));
  expect(secrets).toEqual([[], [], ["Bearer sk-env"]]);
});

test("an openai model with no key says so, and sends nothing", async () => {
  setEnv({ OPENAI_API_KEY: undefined });
  const peer = await startPeer();
  const failure = await complete(modelAt(peer, { provider: "openai" }));
  expect(failure).toMatchObject({ kind: "unsent", code: "model_not_configured", retryable: false });
  expect(peer.requests).toEqual([]);
});

test("the one request goes to chat completions, with no tracing, printing or tokenizer download", async () => {
  const tracer = await startPeer();
  const peer = await answering(event({ role: "assistant", content: "Hi" }, "stop"));
  setEnv({ LANGSMITH_TRACING: "true", LANGSMITH_ENDPOINT: tracer.url, LANGCHAIN_CALLBACKS_BACKGROUND: "false" });
  setEnv({ LANGCHAIN_VERBOSE: "true", OPENAI_BASE_URL: tracer.url });
  const [fetched, printed] = [vi.spyOn(globalThis, "fetch"), vi.spyOn(console, "log")];
  expect((await complete(modelAt(peer, { model: "gpt-5-codex" }))).kind).toBe("ok");
  expect(fetched.mock.calls.map(([url]) => String(url))).toEqual([`${peer.url}/chat/completions`]);
  expect([printed.mock.calls, tracer.requests]).toEqual([[], []]);
  vi.restoreAllMocks();
});
