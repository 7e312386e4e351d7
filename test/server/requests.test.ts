import { once } from "node:events";
import { request } from "node:http";
import { expect, test } from "vitest";
import { createApp } from "../../src/server/app.ts";
import { GATED, problemOf, START, serveEngine } from "../support/server.ts";

test("statuses tell what was created from what was already there", async () => {
  const { signUp, url } = await serveEngine();
  const { post, send } = await signUp("u1", ["admin"]);
  expect((await post("/v1/graphs", GATED)).status).toBe(200);
  const published = await post("/v1/graphs", { ...GATED, id: "validate" });
  expect([published.status, await published.json()]).toMatchObject([201, { id: "validate", version: 1 }]);
  expect((await send("/v1/graphs/validate")).status).toBe(200);
  expect((await post("/v1/runs", START)).status).toBe(201);
  const invalid = await post("/v1/graphs", { ...GATED, edges: [] });
  expect(await invalid.json()).toMatchObject({ status: 422, diagnostics: expect.any(Array) });
  expect(await (await fetch(`${url}/healthz`)).json()).toEqual({ ok: true });
});

test("an Idempotency-Key starts one run, and cannot be reused for another", async () => {
  const { post, api } = await (await serveEngine()).signUp("u1", ["admin"]);
  const headers = { "idempotency-key": "order-1" };
  const runs = await Promise.all([1, 2, 3].map(async () => (await post("/v1/runs", START, headers)).json()));
  expect((await api.runs.list()).items.map(({ id }) => [id, id, id])).toEqual([runs.map(({ id }) => id)]);
  const other = post("/v1/runs", { ...START, input: { amount: 1 } }, headers);
  expect(await problemOf(other)).toMatch(/^422 idempotency_mismatch/);
});

test("unknown routes and wrong methods are problems", async () => {
  const { url } = await serveEngine();
  expect(await problemOf(fetch(`${url}/nope`))).toMatch(/^404 not_found: .*GET \/nope/);
  expect(await problemOf(fetch(`${url}/v1/runs/1/nope`))).toMatch(/^404 not_found/);
  expect(await problemOf(fetch(`${url}/hooks/shop`))).toMatch(/^405 method_not_allowed/);
  const response = await fetch(`${url}/v1/runs`, { method: "DELETE" });
  expect(response.headers.get("allow")).toBe("POST, GET, HEAD");
  expect(await problemOf(response)).toMatch(/^405 method_not_allowed/);
});

test("a bad body is refused with its cause, and starts nothing", async () => {
  const { send, api } = await (await serveEngine()).signUp("u1", ["admin"]);
  for (const [body, expected] of [
    ["", /^400 malformed_request: .*empty/],
    ['{"graph": "gated",\n "input": }', /^400 malformed_request: .*line 2/],
    ["graph=gated", /^400 malformed_request/],
    ['{"graph":"gated","input":{"amount":12345678901234567890}}', /^400 malformed_request: .*12345678901234567890/],
    ['{"graph":"gated","input":{"amount":1,"amount":2}}', /^400 malformed_request: .*amount/],
    ["[".repeat(100_000), /maxJsonDepth/],
    [Buffer.from('{"graph":"caf\xe9"}', "latin1"), /^400 malformed_request: .*UTF-8/],
    ["null", /^422 invalid_request/],
    ['{"graph":"gated","inptu":{}}', /^422 invalid_request: .*Did you mean "input"/],
    ['{"graph":"gated","input":{"amount":"1"}}', /^422 invalid_input: .*amount/],
  ] as const) {
    expect(await problemOf(send("/v1/runs", { method: "POST", body }))).toMatch(expected);
  }
  expect((await api.runs.list()).items).toEqual([]);
});

test("a byte-order mark, any content type, and an empty body where all is optional are taken", async () => {
  const { send } = await (await serveEngine()).signUp("u1", ["admin"]);
  const body = Buffer.from(`\uFEFF${JSON.stringify(START)}`);
  for (const headers of [{}, { "content-type": "application/x-www-form-urlencoded" }]) {
    expect((await send("/v1/runs", { method: "POST", body, headers })).status).toBe(201);
  }
  expect(await problemOf(send("/v1/runs/unknown/retry", { method: "POST" }))).toMatch(/^404 not_found/);
});

test("a bad query is refused by name, since ignoring a filter would list too much", async () => {
  const { send } = await (await serveEngine()).signUp("u1", ["admin"]);
  for (const [path, detail] of [
    ["/v1/runs?limit=ten", "query.limit"],
    ["/v1/runs?limit=0", "query.limit"],
    ["/v1/runs?unresolved=yes", "query.unresolved"],
    ["/v1/runs?status=paused&status=failed", "more than once"],
    ["/v1/runs?__proto__=1", "__proto__"],
    ["/v1/approvals?runid=1", 'Did you mean "runId"'],
    ["/v1/approvals?runId=", "query.runId"],
    ["/v1/runs/1?wait=-1", "query.wait"],
    ["/v1/graphs/gated/versions/one", "version"],
  ]) {
    expect(await problemOf(send(path))).toMatch(new RegExp(`^422 invalid_request: .*${detail}`));
  }
});

test("a request without a valid key is refused before its body has arrived", async () => {
  const { url } = await serveEngine();
  for (const authorization of ["", "Basic dTE6cHc=", "Bearer wrong"]) {
    const sending = request(`${url}/v1/runs`, { method: "POST", headers: { authorization } });
    sending.write("{");
    const [response] = await once(sending, "response");
    expect([response.statusCode, response.headers["www-authenticate"]]).toEqual([401, "Bearer"]);
    sending.destroy();
  }
});

test("an unexpected fault is logged under an id, and only the id is sent", async () => {
  const { engine, logs, signUp } = await serveEngine();
  const { key } = await signUp("u1", ["admin"]);
  const as = () => {
    throw new Error("an inner detail");
  };
  const problem = await problemOf(
    createApp({ ...engine, as }).request("/v1/me", { headers: { authorization: `Bearer ${key}` } }),
  );

  const logged = logs.find((line) => line.err);
  expect(logged).toMatchObject({ err: { message: "an inner detail" }, route: "/v1/me" });
  expect(problem).toMatch(new RegExp(`^500 internal_error: .*${logged?.fault}`));
  expect(problem).not.toContain("inner detail");
});

test("logs name the caller and the route, and hold no key or input", async () => {
  const { logs, signUp } = await serveEngine();
  const { key, keyId, post, send } = await signUp("u1", ["admin"]);
  await post("/v1/runs", { ...START, context: { card: "4111-private" } });
  await post(`/v1/keys/${key}/revoke`, {});
  await send(`/v1/nope/${key}?key=${key}`);

  const line = { method: "POST", route: "/v1/runs", status: 201, user: "u1", credential: `key:${keyId}` };
  expect(logs).toContainEqual(expect.objectContaining(line));
  expect(JSON.stringify(logs)).not.toContain(key);
  expect(JSON.stringify(logs)).not.toContain("4111-private");
});
