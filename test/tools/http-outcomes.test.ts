import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { sendJson, startPeer } from "../support/http-peer.ts";
import { call, toolOf } from "./support.ts";

const toolAt = (url, method = "POST", limits = {}) => toolOf({ http: { method, url } }, limits);

async function attempt(handle, method, limits) {
  const peer = await startPeer(handle);
  return { ...(await call(toolAt(`${peer.url}/start`, method, limits))), requests: peer.requests };
}

test.each([
  ["POST", 400, "refused", false],
  ["POST", 408, "refused", true],
  ["POST", 429, "refused", true],
  ["POST", 500, "refused", false],
  ["POST", 503, "refused", true],
  ["POST", 524, "refused", false],
  ["POST", 502, "unanswered", true],
  ["POST", 504, "unanswered", true],
  ["GET", 404, "refused", false],
  ["GET", 500, "refused", true],
])("%s answered %i is %s (retryable: %s)", async (method, status, kind, retryable) => {
  const result = await attempt((_request, response) => sendJson(response, { why: "because" }, status), method);
  expect(result).toMatchObject({
    kind,
    retryable,
    code: `http_${status}`,
    message: expect.stringContaining("because"),
  });
  expect(result.requests).toHaveLength(1);
});

test.each([
  [{ "retry-after": "7" }, 7000],
  [{ "retry-after": "Tue, 01 Jan 2030 00:01:00 GMT", date: "Tue, 01 Jan 2030 00:00:00 GMT" }, 60_000],
  [{ "retry-after": "99999999" }, 3_600_000],
  [{ "retry-after": "soon" }, undefined],
])("%j asks for a wait of %s ms", async (headers, waitMs) => {
  expect((await attempt((_request, response) => sendJson(response, {}, 429, headers))).retryAfterMs).toBe(waitMs);
});

test("a refused connection and a failed TLS handshake are unsent", async () => {
  const peer = await startPeer();
  expect(await call(toolAt(peer.url.replace("http", "https")))).toMatchObject({ kind: "unsent", retryable: true });
  await peer.close();
  expect(await call(toolAt(peer.url))).toMatchObject({
    kind: "unsent",
    message: expect.stringContaining("ECONNREFUSED"),
  });
});

const breaks = {
  "a closed connection": (response) => response.destroy(),
  "a reset connection": (response) => response.socket.resetAndDestroy(),
  "a body cut short": (response) =>
    response.writeHead(200, { "content-length": 99 }).write("{", () => response.destroy()),
  "a chunked body cut short": (response) => response.writeHead(200).write("{", () => response.destroy()),
  "an answer that is not HTTP": (response) => response.socket.end("nonsense\r\n\r\n"),
};
test.each(Object.keys(breaks).flatMap((name) => ["GET", "POST"].map((method) => [name, method])))(
  "%s leaves a %s unanswered, and it is not sent again",
  async (name, method) => {
    const { kind, requests } = await attempt((_request, response) => breaks[name](response), method);
    expect([kind, requests.length]).toEqual(["unanswered", 1]);
  },
);

test("an abort is unanswered once the request is out, and closes the connection", async () => {
  const controller = new AbortController();
  let closed: Promise<unknown> | undefined;
  const peer = await startPeer((_request, response) => {
    closed = once(response, "close");
    controller.abort();
  });
  expect((await call(toolAt(peer.url), {}, controller.signal)).kind).toBe("unanswered");
  await closed;
});

test("an abort during the handshake is unsent", async () => {
  const controller = new AbortController();
  const silent = createServer((socket) => socket.on("error", () => {}).once("data", () => controller.abort()));
  await once(silent.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => silent.close());
  const tool = toolAt(`https://127.0.0.1:${silent.address().port}`);
  expect(await call(tool, {}, controller.signal)).toMatchObject({
    kind: "unsent",
    message: expect.stringContaining("stopped"),
  });
});

test("big ids become strings and are never rounded", async () => {
  const body = '{"id":12345678901234567891,"n":[-9007199254740993,1.5e3,7],"text":"12345678901234567891 \\" 1"}';
  expect((await attempt((_request, response) => sendJson(response, body))).value).toEqual({
    id: "12345678901234567891",
    n: ["-9007199254740993", 1500, 7],
    text: '12345678901234567891 " 1',
  });
});

test("other bodies are text in their charset, or null", async () => {
  const latin1 = { "content-type": "text/plain; charset=iso-8859-1" };
  expect((await attempt((_request, response) => response.writeHead(200, latin1).end("é", "latin1"))).value).toBe("é");
  expect(await attempt((_request, response) => response.writeHead(204).end())).toMatchObject({
    kind: "ok",
    value: null,
  });
});

test.each([
  [(response) => response.writeHead(200).write("x".repeat(2000)), /maxResultBytes/],
  [(response) => sendJson(response, "[".repeat(400) + "]".repeat(400)), /maxJsonDepth/],
  [(response) => sendJson(response, "OK"), /not the JSON/],
  [(response) => response.end(Buffer.from([0xff, 0xfe])), /not text/],
])("a success with an unusable body is invalid_result (%#)", async (answer, message) => {
  const result = await attempt((_request, response) => answer(response), "POST", { maxResultBytes: 1000 });
  expect(result).toMatchObject({ code: "invalid_result", retryable: false, message: expect.stringMatching(message) });
});

const redirecting =
  (status, location, last = 200) =>
  ({ url }, response) =>
    url === "/start" ? response.writeHead(status, { location }).end() : sendJson(response, {}, last);

test.each([
  ["GET", 307, 200, "ok", ["GET", "GET"]],
  ["POST", 303, 200, "ok", ["POST", "GET"]],
  ["POST", 303, 503, "unanswered", ["POST", "GET"]],
  ["POST", 302, 200, "unanswered", ["POST"]],
  ["POST", 301, 200, "refused", ["POST"]],
  ["POST", 307, 200, "refused", ["POST"]],
  ["DELETE", 308, 200, "refused", ["DELETE"]],
])("%s redirected with %i to a %i is %s, and no write is repeated", async (method, status, last, kind, methods) => {
  const result = await attempt(redirecting(status, "/next", last), method);
  expect([result.kind, result.requests.map((request) => request.method)]).toEqual([kind, methods]);
});

test("a redirect to another origin, or round in a circle, is refused", async () => {
  const other = await startPeer();
  expect((await attempt(redirecting(302, other.url), "GET")).code).toBe("redirect_refused");
  expect(other.requests).toEqual([]);
  const circle = await attempt(redirecting(302, "/start"), "GET");
  expect([circle.code, circle.requests.length]).toEqual(["redirect_refused", 6]);
});
