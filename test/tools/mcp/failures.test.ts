import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { manualClock } from "../../support/clock.ts";
import { deferred, startEngine } from "../../support/engine.ts";
import { sendJson, startPeer } from "../../support/http-peer.ts";
import { scratchFolder } from "../../support/process.ts";
import { call } from "../support.ts";
import { gated, linesOf, PAY, scriptedServer, startTools } from "./support.ts";

const SECRET = "very-secret-value";
const text = (text) => ({ type: "text", text });
const result = (result) => (answer) => answer({ result });
const rpcError = (code) => (answer) => answer({ error: { code, message: `No ${SECRET}`, data: { status: 502 } } });
const status = (status) => (_answer, response) => sendJson(response, `No ${SECRET}`, status);
const stream = (response) => response.writeHead(200, { "content-type": "text/event-stream" });

test.each([
  ["isError", result({ isError: true, content: [text(`No ${SECRET}`)] }), "refused", "tool_failed"],
  ["a protocol error", rpcError(-32602), "refused", "mcp_error"],
  ["a gateway's timeout", rpcError(-32001), "unanswered", "no_answer"],
  ["401", status(401), "refused", "http_401"],
  ["429", status(429), "refused", "http_429"],
  ["500", status(500), "refused", "http_500"],
  ["504", status(504), "unanswered", "http_504"],
  ["a dropped connection", (_answer, response) => response.destroy(), "unanswered", "no_answer"],
  ["a stream that ends", (_answer, response) => stream(response).end(), "unanswered", "no_answer"],
  [
    "a stream that breaks",
    (_a, response) => stream(response).write(":\n", () => response.destroy()),
    "unanswered",
    "no_answer",
  ],
  [
    "a stream that cannot be resumed",
    (_a, response) => stream(response).end("id: 1\ndata:\n\n"),
    "unanswered",
    "no_answer",
  ],
  ["an endless answer", (_a, response) => stream(response).write("x".repeat(2 ** 23 + 1)), "unanswered", "no_answer"],
  ["an answer that is not JSON", status(200), "unanswered", "no_answer"],
  ["an answer that is no result", result({ content: 7 }), "refused", "invalid_result"],
])("%s is classified after one call, and shows no secret", async (_name, onCall, kind, code) => {
  const server = await scriptedServer({ onCall });
  const { tool } = await startTools({ ...server.entry, headers: { authorization: `Bearer ${SECRET}` } });
  const failure = await call(tool);
  expect(failure).toMatchObject({ kind, code, message: expect.not.stringContaining("very-") });
  expect(server.calls).toHaveLength(1);
  expect(server.peer.requests.at(-1).headers.authorization).toBe(`Bearer ${SECRET}`);
});

test("a result that does not fit the server's own schema has still taken effect", async () => {
  const tools = [{ ...PAY, outputSchema: { type: "object", required: ["id"] } }];
  const server = await scriptedServer({ tools, onCall: result({ content: [], structuredContent: {} }) });
  expect((await call((await startTools(server.entry)).tool)).code).toBe("invalid_result");
});

test("a big number in a result is never rounded", async () => {
  const json = '{"id":12345678901234567890}';
  const server = await scriptedServer({
    onCall: result({ content: [text(json)], structuredContent: JSON.parse(json) }),
  });
  const { tool } = await startTools(server.entry);
  expect((await call(tool)).value).toEqual({ id: "12345678901234567890" });
  server.onCall = result({ content: [text("{}")], structuredContent: JSON.parse(json) });
  expect((await call(tool)).code).toBe("invalid_result");
});

test("an abort leaves the outcome open and closes the request, and other calls go on", async () => {
  const [controller, first, second] = [new AbortController(), deferred(), deferred()];
  const server = await scriptedServer({ onCall: (_answer, response) => first.resolve(response) });
  const { tool } = await startTools(server.entry);
  const aborted = call(tool, {}, controller.signal);
  const closed = once(await first.promise, "close");
  server.onCall = second.resolve;
  const other = call(tool);
  const answer = await second.promise;
  controller.abort();
  expect((await aborted).kind).toBe("unanswered");
  await closed;
  answer({ result: { content: [text("paid")] } });
  expect((await other).value).toBe("paid");
});

test("a server that has gone is found out before the call is sent", async () => {
  const server = await scriptedServer();
  const { tool } = await startTools(server.entry);
  await server.peer.close();
  expect(await call(tool)).toMatchObject({ kind: "unsent", code: "mcp_unavailable", retryable: true });
});

test("a redirect to another origin is not followed", async () => {
  const other = await startPeer();
  const server = await scriptedServer({ down: (response) => sendJson(response, {}, 307, { location: other.url }) });
  const { errors } = await startTools(server.entry);
  expect([errors, other.requests]).toEqual([[expect.stringContaining("307")], []]);
});

test("a server that never answers holds up the start only for connectTimeout", async () => {
  const clock = manualClock();
  const server = await scriptedServer({ down: () => clock.advance(3000) });
  const { errors, close } = await startTools({ ...server.entry, connectTimeout: "3s" }, { clock });
  expect(errors).toEqual([expect.stringContaining("within 3000 ms")]);
  await close();
  expect(clock.timerCount).toBe(0);
});

test("closing ends the session, and nothing connects afterwards", async () => {
  const server = await scriptedServer();
  const { tool, close } = await startTools(server.entry);
  await close();
  expect((await call(tool)).kind).toBe("unsent");
  expect(server.peer.requests.at(-1)).toMatchObject({ method: "DELETE", headers: { "mcp-session-id": "s1" } });
});

test.each([
  [
    { command: process.execPath, args: ["-e", "console.error('Bad', process.env.K); process.exit(1)"] },
    /wrote: Bad \[redacted\]/,
  ],
  [{ command: "no-such-mcp-server" }, /ENOENT.*PATH/],
])("a process that does not start says why (%#)", async (entry, reason) => {
  const { errors } = await startTools({ ...entry, env: { K: SECRET }, tools: ["pay"] });
  expect(errors).toEqual([expect.stringMatching(reason)]);
});

test.each([
  [undefined, { status: "failed", error: { code: "outcome_unknown" } }, 1],
  [true, { status: "completed", state: { said: "paid" } }, 2],
])(
  "a crash during an approved call is repeated only on the operator's word (%s)",
  async (idempotent, expected, count) => {
    const cwd = scratchFolder();
    const args = [fileURLToPath(new URL("dying-server.mjs", import.meta.url))];
    const s = { command: process.execPath, args, cwd, tools: ["pay"], approval: { role: "manager" }, idempotent };
    const { run, decide, manager, pass, settled } = await startEngine({ mcp: { s } });
    const paused = await run(gated("s.pay"));
    await decide(paused, manager);
    await pass(1000);
    expect(await settled(paused)).toMatchObject(expected);
    const keys = linesOf(cwd, "calls");
    expect([keys.length, new Set(keys).size]).toEqual([count, 1]);
  },
);

test("a timeout after an approved call was sent leaves its outcome unknown", async () => {
  const server = await scriptedServer({ onCall: () => clock.advance(2000) });
  const s = { ...server.entry, approval: { role: "manager" }, timeout: "2s" };
  const { run, decide, manager, clock } = await startEngine({ mcp: { s } });
  expect((await decide(await run(gated("s.pay")), manager)).error.code).toBe("outcome_unknown");
  expect(server.calls).toHaveLength(1);
});
