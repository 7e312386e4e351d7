import { expect, test } from "vitest";
import { folderWith } from "../config/support.ts";
import { deferred, refusal, startEngine } from "../support/engine.ts";
import { sendJson, startPeer } from "../support/http-peer.ts";
import { startModelServer } from "../support/model-server.ts";
import { cli, cliJson, createKey } from "../support/process.ts";
import { serveEngine } from "../support/server.ts";
import { modelAt } from "./support.ts";

const KEY = "sk-a-very-secret-key";
const listing = (body, status, headers) => startPeer((_request, response) => sendJson(response, body, status, headers));
const listOf = (...ids) => ({ object: "list", data: ids.map((id) => ({ id, object: "model" })) });

test("designers see their tenant's models, with no address or key, through the library and the client", async () => {
  const peer = await listing(listOf("z", "m", "b/c:7b", "z", "theirs", KEY));
  const { setup, signUp } = await serveEngine({
    models: {
      own: modelAt(peer, { baseUrl: `${peer.url}/v1/`, apiKey: KEY, hostedTools: { web: { options: { web: true } } } }),
      local: modelAt(peer, { provider: "ollama" }),
      south: modelAt(peer, { model: "theirs", tenants: ["south"] }),
    },
  });
  for (const { models } of [setup, (await signUp("d1", ["designer"])).api]) {
    expect((await models.list()).items).toEqual([
      { key: "local", id: "m", provider: "ollama", hostedTools: [] },
      { key: "own", id: "m", provider: "openai_compatible", hostedTools: ["web"] },
    ]);
    const first = await models.discover("own", { limit: 3 });
    const rest = await models.discover("own", { cursor: first.next });
    const items = [...first.items, ...rest.items];
    expect([items.map(({ id }) => id), rest.next]).toEqual([["[redacted]", "b/c:7b", "m", "theirs", "z"], null]);
    expect(items.filter(({ configured }) => configured)).toEqual([{ id: "m", configured: true }]);
  }
  expect(peer.requests[0]).toMatchObject({
    method: "GET",
    url: "/v1/models",
    headers: { authorization: `Bearer ${KEY}` },
  });
});

test("only a designer may ask, and only about a model of the tenant", async () => {
  const peer = await listing(listOf("m"));
  const { as, admin } = await startEngine({ models: { a: modelAt(peer), b: modelAt(peer, { tenants: ["south"] }) } });
  expect((await refusal(as("r1", "requester").models.list())).code).toBe("forbidden");
  expect((await refusal(as("a1", "auditor").models.discover("a"))).code).toBe("forbidden");
  for (const key of ["b", peer.url, "constructor"]) {
    expect((await refusal(admin.models.discover(key))).code).toBe("not_found");
  }
  expect((await refusal(admin.models.discover("a", { baseUrl: peer.url }))).code).toBe("invalid_request");
  expect(peer.requests).toEqual([]);
});

test.each([
  [{ object: "list", data: null }, []],
  [[{ id: "a" }], ["a"]],
])("the answer %j is understood", async (body, ids) => {
  const { admin } = await startEngine({ models: { m: modelAt(await listing(body), { provider: "ollama" }) } });
  expect((await admin.models.discover("m")).items.map(({ id }) => id)).toEqual(ids);
});

test("a server that fails, redirects, hangs or is down is unavailable, and shows nothing of itself", async () => {
  const [other, down, asked] = [await startPeer(), await startPeer(), deferred()];
  const peers = {
    "answered 401": await listing({ error: `Bad key ${KEY}` }, 401),
    "answered 307": await listing({}, 307, { location: other.url }),
    "no list": await listing("<html>"),
    "too large": await listing(listOf("x".repeat(2 ** 21))),
    ECONNREFUSED: down,
    "in time": await startPeer(() => asked.resolve()),
  };
  const models = Object.fromEntries(Object.values(peers).map((peer, i) => [`m${i}`, modelAt(peer, { apiKey: KEY })]));
  const { admin, clock } = await startEngine({ models, limits: { maxResultBytes: 1000 } });
  await down.close();
  asked.promise.then(() => clock.advance(10_000));
  for (const [i, reason] of Object.keys(peers).entries()) {
    const { code, message } = await refusal(admin.models.discover(`m${i}`));
    expect([code, message]).toEqual(["unavailable", expect.stringContaining(reason)]);
    expect(message).not.toMatch(/sk-|127\.0/);
  }
  expect(other.requests).toEqual([]);
});

test("the command lists and discovers, without the secrets of tools", async () => {
  const server = await startModelServer();
  const tools = { get: { http: { url: server.mock.url, headers: { key: "{{ env.NEVER_SET }}" } } } };
  const cwd = folderWith({ "countersign.config.json": { tools, models: { default: server.model } } });
  await createKey("d1", "designer", { cwd });
  expect((await cli(["models"], { cwd })).stdout).toMatch(/^default +openai_compatible +test-model$/m);
  const { items } = await cliJson(["models", "discover", "default", "--as", "d1"], { cwd });
  expect(items).toContainEqual({ id: expect.any(String), configured: false });
});
