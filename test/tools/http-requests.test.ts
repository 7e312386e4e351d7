import fc from "fast-check";
import { expect, test } from "vitest";
import { setEnv } from "../config/support.ts";
import { sendJson, startPeer } from "../support/http-peer.ts";
import { call, toolOf } from "./support.ts";

test("each value is encoded for where it lands, and the idempotency key is sent", async () => {
  setEnv({ SHOP_TOKEN: "s3cret-token" });
  const peer = await startPeer();
  const tool = toolOf({
    http: {
      method: "POST",
      url: `${peer.url}/orders/{{ id }}/refunds?by={{ id }}`,
      query: { tag: "{{ tags }}", none: "{{ missing }}", "a&b": 1 },
      headers: { Authorization: "Bearer {{ env.SHOP_TOKEN }}", "X-Amount": "{{ amount }}", "X-None": "{{ missing }}" },
      body: { amount: "{{ amount }}", note: "For {{ id }}" },
    },
  });
  const id = '../a?b=c#d&"{{ env.SHOP_TOKEN }}';
  expect(await call(tool, { id, amount: 5, tags: ["x y", "é"] })).toEqual({ kind: "ok", value: { ok: true } });
  const [{ url, headers, body }] = peer.requests;
  const encoded = encodeURIComponent(id);
  expect(url).toBe(`/orders/${encoded}/refunds?by=${encoded}&tag=x%20y&tag=%C3%A9&a%26b=1`);
  expect(headers).toMatchObject({ authorization: "Bearer s3cret-token", "x-amount": "5", "idempotency-key": "key-1" });
  expect(headers).not.toHaveProperty("x-none");
  expect(JSON.parse(body)).toEqual({ amount: 5, note: `For ${id}` });
});

test("any text arrives as exactly one path segment and one query value, or is not sent", async () => {
  const peer = await startPeer();
  const tool = toolOf({ http: { url: `${peer.url}/a/{{ v }}/b`, query: { v: "{{ v }}" } } });
  const unit = fc.constantFrom(..."./\\?#%&=@:; +\n\té😀", "%2e", "%2F");
  await fc.assert(
    fc.asyncProperty(fc.string({ unit, maxLength: 4 }), async (v) => {
      const result = await call(tool, { v });
      if (["", ".", ".."].includes(v)) return void expect(result.kind).toBe("unsent");
      const [path, query] = peer.requests.pop().url.split("?");
      expect(path.split("/").map(decodeURIComponent)).toEqual(["", "a", v, "b"]);
      expect([...new URLSearchParams(query)]).toEqual([["v", v]]);
    }),
    { seed: 7, numRuns: 80 },
  );
});

test.each([
  [{ a: "..", b: "x" }, /"\.\."/],
  [{ a: "x", b: "." }, /"\.\."/],
  [{ a: "", b: "x" }, /not empty/],
  [{ b: "x" }, /\{\{ a \}\}/],
  [{ a: "\ud800", b: "x" }, /well-formed/],
  [{ a: "x", b: "x", h: "1\r\nX-Admin: 1" }, /line break/],
])("%j cannot be sent", async (args, message) => {
  const peer = await startPeer();
  const tool = toolOf({ http: { url: `${peer.url}/{{ a }}/.{{ b }}`, headers: { "x-h": "{{ h }}" } } });
  const failure = {
    kind: "unsent",
    code: "invalid_arguments",
    retryable: false,
    message: expect.stringMatching(message),
  };
  expect(await call(tool, args)).toEqual(failure);
  expect(peer.requests).toEqual([]);
});

test("the environment may give the base URL", async () => {
  const peer = await startPeer();
  setEnv({ SHOP_URL: `${peer.url}/v1`, NO_URL: "http:/" });
  await call(toolOf({ http: { url: "{{ env.SHOP_URL }}/orders/{{ id }}" } }), { id: 7 });
  const hijacked = await call(toolOf({ http: { url: "{{ env.NO_URL }}/{{ id }}" } }), { id: "127.0.0.1" });
  expect(hijacked).toMatchObject({ kind: "unsent", code: "invalid_arguments" });
  expect(peer.requests.map(({ url }) => url)).toEqual(["/v1/orders/7"]);
});

test("a write sends its arguments unless told otherwise, as JSON or as a form", async () => {
  const peer = await startPeer();
  const form = { "Content-Type": "application/x-www-form-urlencoded" };
  for (const rest of [{}, { headers: form }, { body: null }]) {
    await call(toolOf({ http: { method: "POST", url: peer.url, ...rest } }), { a: "x&y=1" });
  }
  expect(peer.requests.map(({ body }) => body)).toEqual(['{"a":"x&y=1"}', "a=x%26y%3D1", ""]);
});

test("only reads are idempotent by default", () => {
  const idempotent = (method, rest) => toolOf({ http: { method, url: "http://127.0.0.1" }, ...rest }).idempotent;
  expect(["GET", "HEAD", "POST", "PUT", "DELETE"].map((method) => idempotent(method))).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
  expect([idempotent("GET", { idempotent: false }), idempotent("POST", { idempotent: true })]).toEqual([false, true]);
});

test.each([
  [{ url: "{{ id }}" }, /cannot choose the scheme, host or port/],
  [{ url: "http://{{ id }}.test/" }, /cannot choose/],
  [{ url: "http://127.0.0.1{{ id }}" }, /cannot choose/],
  [{ url: "http://127.0.0.1:{{ id }}/" }, /cannot choose/],
  [{ url: "{{ env.PATH + id }}/a" }, /cannot choose/],
  [{ url: "/orders" }, /expected an http or https URL/],
  [{ url: "file:///orders" }, /expected an http or https URL/],
  [{ url: "http://u:p@127.0.0.1/" }, /no credentials/],
  [{ url: "http://127.0.0.1/#{{ id }}" }, /percent-encode/],
  [{ url: "http://127.0.0.1/{{ di }}" }, /http.url: .*di/],
  [{ url: "http://127.0.0.1/{{ id" }, /http.url/],
  [{ query: { q: "{{ env[id] }}" } }, /as env.NAME/],
  [{ query: { q: "{{ env }}" } }, /as env.NAME/],
  [{ headers: { a: "{{ env.COUNTERSIGN_TEST_UNSET }}" } }, /COUNTERSIGN_TEST_UNSET is not set/],
  [{ headers: { Host: "{{ id }}" } }, /set automatically/],
  [{ body: {} }, /a GET has no body/],
  [{ method: "POST", headers: { "content-type": "text/xml" }, body: "<a>{{ id }}</a>" }, /only as JSON/],
])("%j is a config error", (http, message) => {
  const input = { type: "object", properties: { id: { type: "string" } } };
  expect(() => toolOf({ input, http: { url: "http://127.0.0.1/", ...http } })).toThrow(message);
});

const SECRET = 'sk/live+9"f é&<x>';
test.each([200, 401])("a secret that the server echoes with %i is redacted in every form", async (status) => {
  setEnv({ SHOP_TOKEN: SECRET, SHOP_PIN: "48151623" });
  const base64 = (text) => Buffer.from(text).toString("base64");
  const forms = [SECRET, encodeURIComponent(SECRET), encodeURIComponent(SECRET).toLowerCase(), JSON.stringify(SECRET)];
  forms.push(
    String(new URLSearchParams({ k: SECRET })),
    ...["", "u:", "us:", "use:"].map((user) => base64(user + SECRET)),
  );
  const escaped = [...SECRET].map((c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`).join("");
  const peer = await startPeer((_request, response) =>
    sendJson(response, `{"${escaped}":${JSON.stringify(forms)},"pin":48151623}`, status),
  );
  const tool = toolOf({ http: { url: peer.url, query: { k: "{{ env.SHOP_TOKEN }}", p: "{{ env.SHOP_PIN }}" } } });
  const text = JSON.stringify(await call(tool));
  expect(text.match(/\[redacted\]/g)).toHaveLength(forms.length + 2);
  expect(text).not.toMatch(/live|48151623/);
});

test("a secret is not left half in a shortened message, nor quoted by a failing expression", async () => {
  setEnv({ SHOP_TOKEN: `topsecret${"x".repeat(200)}` });
  const peer = await startPeer(({ headers }, response) => response.writeHead(400).end(".".repeat(480) + headers.k));
  for (const k of ["{{ env.SHOP_TOKEN }}", "{{ int(env.SHOP_TOKEN) }}"]) {
    const { kind, message } = await call(toolOf({ http: { url: peer.url, headers: { k } } }));
    expect(kind).not.toBe("ok");
    expect(message).not.toContain("topsecret");
  }
});
