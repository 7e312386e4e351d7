import { expect, test, vi } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { readSecret } from "../../src/config/secrets.ts";
import { buildTools } from "../../src/tools/build.ts";
import { httpRequestTool } from "../../src/tools/http/request-tool.ts";
import { parseConfig } from "../config/support.ts";
import { sendJson, startPeer } from "../support/http-peer.ts";
import { call } from "./support.ts";

const resolving = (...addresses) =>
  vi.fn(async () => addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 })));
const toolFor = (hosts, resolve = resolving("127.0.0.1")) => httpRequestTool({ hosts }, DEFAULT_LIMITS, resolve);
const redirectTo = (location) => (_request, response) => response.writeHead(302, { location }).end();

test("it exists only when hosts are listed, and takes approval and tenants", () => {
  const build = (config) => buildTools(parseConfig(config), readSecret);
  expect([...build({}), ...build({ http: { hosts: [] } })]).toEqual([]);
  const approval = { role: "Ops", when: "method != 'GET'" };
  const [tool] = build({ http: { hosts: ["127.0.0.1"], approval, tenants: ["Acme"] } });
  expect(tool).toMatchObject({
    name: "http.request",
    tenants: ["acme"],
    idempotent: false,
    approval: [{ roles: ["ops"] }],
  });
  const idempotent = (args) => tool.idempotentFor(tool.finalArgs({ url: "x", ...args }).args);
  expect([{}, { method: "HEAD" }, { method: "PUT" }].map(idempotent)).toEqual([true, true, false]);
  expect(() => build({ tools: { "http.request": { run() {} } } })).toThrow(/built in/);
});

test("it sends the request and returns status, headers and body, without cookies", async () => {
  const peer = await startPeer((_request, response) =>
    sendJson(response, { id: 1 }, 201, { "set-cookie": "a=b", etag: "e" }),
  );
  const args = {
    url: `${peer.url}/a?x=1`,
    method: "POST",
    query: { y: "a b" },
    headers: { "X-A": "b" },
    body: { n: 1 },
  };
  const { value } = await call(toolFor(["127.0.0.1"]), args);
  expect(value).toMatchObject({ status: 201, headers: { etag: "e" }, body: { id: 1 } });
  expect(value.headers).not.toHaveProperty("set-cookie");
  expect(peer.requests).toMatchObject([
    {
      url: "/a?x=1&y=a%20b",
      body: '{"n":1}',
      headers: { "x-a": "b", "idempotency-key": "key-1", "content-type": "application/json" },
    },
  ]);
});

test.each(["127.0.0.1", "2130706433", "[::ffff:127.0.0.1]", "localhost", "other.test"])(
  "the unlisted host %s is neither looked up nor reached",
  async (host) => {
    const peer = await startPeer();
    const resolve = resolving("127.0.0.1");
    const result = await call(toolFor(["shop.test", "127.0.0.2"], resolve), { url: `http://${host}:${peer.port}` });
    expect(result).toMatchObject({ kind: "unsent", code: "host_not_allowed", retryable: false });
    expect([peer.requests, resolve.mock.calls]).toEqual([[], []]);
  },
);

test.each(["127.0.0.1", "::ffff:127.0.0.1"])(
  "a listed name that resolves to the unlisted %s is refused",
  async (address) => {
    const peer = await startPeer();
    const result = await call(toolFor(["shop.test"], resolving(address)), { url: `http://shop.test:${peer.port}` });
    expect([result.code, peer.requests]).toEqual(["host_not_allowed", []]);
  },
);

test.each(["127.0.0.1", "127.0.0.0/30", "localhost"])("listing %s too lets the name through", async (entry) => {
  const peer = await startPeer();
  expect((await call(toolFor(["shop.test", entry]), { url: `http://shop.test:${peer.port}` })).kind).toBe("ok");
  expect(peer.requests[0].headers.host).toBe(`shop.test:${peer.port}`);
});

test("the name is looked up once, and only the checked address is used", async () => {
  const peer = await startPeer();
  const resolve = resolving("127.0.0.1", "127.0.0.2");
  const result = await call(toolFor(["shop.test", "127.0.0.2"], resolve), { url: `http://shop.test:${peer.port}` });
  expect(result).toMatchObject({ kind: "unsent", code: "connection_failed" });
  expect([peer.requests.length, resolve.mock.calls.length]).toEqual([0, 1]);
});

test("a lookup that never answers ends with the signal", async () => {
  const controller = new AbortController();
  const resolve = () => new Promise(() => controller.abort());
  expect((await call(toolFor(["shop.test"], resolve), { url: "http://shop.test" }, controller.signal)).kind).toBe(
    "unsent",
  );
});

test("a redirect is checked like the first request", async () => {
  const inner = await startPeer();
  for (const location of [inner.url, `http://shop.test:${inner.port}`]) {
    const outer = await startPeer(redirectTo(location));
    const result = await call(toolFor([`127.0.0.1:${outer.port}`, "shop.test"]), { url: outer.url });
    expect(result).toMatchObject({ kind: "refused", code: "host_not_allowed" });
  }
  expect(inner.requests).toEqual([]);
});

test("a redirect to another listed origin carries no credential", async () => {
  const inner = await startPeer();
  const outer = await startPeer(redirectTo(inner.url));
  const headers = { authorization: "a", cookie: "b", "x-shop-key": "c", accept: "text/plain" };
  expect((await call(toolFor(["127.0.0.1"]), { url: outer.url, headers })).kind).toBe("ok");
  expect(Object.keys(inner.requests[0].headers).sort()).toEqual(["accept", "connection", "host", "user-agent"]);
});

test.each([
  (url) => ({ url: url.replace("http", "ftp") }),
  (url) => ({ url: url.replace("//", "//u:p@") }),
  (url) => ({ url, headers: { Host: "other.test" } }),
  (url) => ({ url, headers: { "X-HTTP-Method-Override": "DELETE" } }),
  (url) => ({ url, headers: { a: "b\nc" } }),
  (url) => ({ url, body: "x" }),
])("arguments that disguise a request are refused (%#)", async (argsFor) => {
  const peer = await startPeer();
  expect(await call(toolFor(["127.0.0.1"]), argsFor(peer.url))).toMatchObject({
    kind: "unsent",
    code: "invalid_arguments",
  });
  expect(peer.requests).toEqual([]);
});
