import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { decryptKey, encryptKey } from "../../src/engine/providers/cipher.ts";
import { buildProviderPolicy } from "../../src/models/provider-policy.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { chain, node } from "../support/graphs.ts";
import { startModelServer } from "../support/model-server.ts";

const [OLD, NEW] = ["o".repeat(32), "n".repeat(32)];
const API_KEY = "sk-a-key-that-must-stay-hidden";
const ask = (...first) =>
  chain("ask", undefined, ...first, node("say", "llm", { model: "own", prompt: "Hi", saveAs: "reply" }));

/** A stored provider whose server notes the credential of each request. */
async function withProvider(config = {}) {
  const sent = [];
  const server = createServer((request, response) => {
    sent.push(request.headers.authorization);
    response.end('{"data":[{"id":"m1"},{"id":"m2"}]}');
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const host = `127.0.0.1:${server.address().port}`;
  const providers = { hosts: [host], encryptionKey: OLD };
  const app = await startEngine({ providers, ...config });
  const settings = { provider: "openai", baseUrl: `http://${host}/v1`, model: "m1" };
  await app.admin.providers.save("own", { ...settings, apiKey: API_KEY });
  const keySent = (from = app) => from.admin.models.discover("own").then(() => sent.at(-1));
  return { app, providers, settings, sent, keySent };
}

it("serves its tenant's graphs in a process that was already running, until it is deleted", async () => {
  const server = await startModelServer();
  server.reply("Hello");
  const app = await startEngine({ providers: { hosts: [new URL(server.model.baseUrl).host], encryptionKey: OLD } });
  const other = await app.open();
  expect((await other.admin.graphs.validate(ask())).ok).toBe(false);
  await app.admin.providers.save("own", server.model);
  await app.admin.graphs.publish(ask());
  const run = await other.admin.runs.start({ graph: "ask" }, { wait: 30 });
  expect(run.state.reply).toBe("Hello");
  const south = other.engine.as({ user: "sam", roles: ["admin"], tenant: "south" });
  expect((await south.graphs.validate(ask())).diagnostics).toMatchObject([{ code: "unknown_model" }]);

  const waiting = await other.run(ask(node("hold", "wait", { signal: "go" })));
  await app.admin.providers.delete("own");
  expect((await refusal(other.admin.runs.start({ graph: "ask" }))).code).toBe("invalid_graph");
  expect((await other.admin.runs.signal(waiting.id, "go", {}, { wait: 30 })).error.code).toBe("model_not_configured");
});

it("sends the key to the provider, and shows it in no answer, export, audit or file", async () => {
  const { app, keySent } = await withProvider();
  expect(await keySent()).toBe(`Bearer ${API_KEY}`);
  const { providers, models, workspace, catalog } = app.admin;
  const seen = [await providers.list(), await models.list(), await workspace.export(), await catalog()];
  for await (const record of app.engine.exportAudit()) seen.push(record);
  expect(JSON.stringify(seen)).toContain("provider_saved");
  expect(JSON.stringify(seen)).not.toMatch(new RegExp(`${API_KEY}|encryptedKey`));
  await app.engine.close();
  const folder = dirname(app.file);
  expect(readdirSync(folder).filter((name) => readFileSync(join(folder, name)).includes(API_KEY))).toEqual([]);
});

it("keeps the key through an edit, drops it with the address, and never borrows the operator's", async () => {
  vi.stubEnv("OPENAI_API_KEY", "sk-the-operators");
  onTestFinished(() => void vi.unstubAllEnvs());
  const { app, settings, keySent } = await withProvider();
  const save = async (changes) => (await app.admin.providers.save("own", { ...settings, ...changes })).hasKey;
  expect([await save({ model: "m2" }), await keySent()]).toEqual([true, `Bearer ${API_KEY}`]);
  expect([await save({ baseUrl: `${settings.baseUrl}/other` }), await keySent()]).toEqual([false, undefined]);
  expect([await save({}), await save({ apiKey: "again" }), await save({ apiKey: null })]).toEqual([false, true, false]);
});

it("binds an encrypted key to its tenant, name and address", () => {
  const binding = { tenant: "north", name: "own", baseUrl: "http://127.0.0.1:1/v1" };
  const encrypted = encryptKey(OLD, binding, API_KEY);
  expect(decryptKey([NEW, OLD], binding, encrypted)).toBe(API_KEY);
  for (const part of Object.keys(binding))
    expect(decryptKey([OLD], { ...binding, [part]: "other" }, encrypted)).toBeUndefined();
  expect(decryptKey([OLD], binding, encrypted.slice(0, 20))).toBeUndefined();
});

it("moves a key to a new encryption key when it is saved again", async () => {
  const { app, providers, settings, keySent } = await withProvider();
  const rotated = await app.open({ providers: { ...providers, encryptionKey: NEW } });
  expect((await refusal(keySent(rotated))).message).toMatch(/cannot be decrypted/);
  await (await app.open({ providers: { ...providers, encryptionKey: [NEW, OLD] } })).admin.providers.save(
    "own",
    settings,
  );
  expect(await keySent(rotated)).toBe(`Bearer ${API_KEY}`);
});

it("holds to the config's hosts and tenants, on saving and on each call", async () => {
  const { app, providers, settings, sent, keySent } = await withProvider();
  const narrowed = await app.open({ providers: { ...providers, hosts: ["models.invalid"] } });
  expect((await refusal(narrowed.admin.providers.save("next", settings))).message).toMatch(/not among the hosts/);
  expect((await refusal(keySent(narrowed))).message).toMatch(/no longer among/);
  for (const changed of [undefined, { ...providers, tenants: ["south"] }]) {
    const { admin } = await app.open({ providers: changed });
    expect((await refusal(admin.providers.save("own", settings))).code).toBe("forbidden");
    expect((await admin.models.list()).items).toEqual([]);
  }
  expect(sent).toEqual([]);
  for (const encryptionKey of ["short", undefined]) {
    expect((await refusal(app.open({ providers: { ...providers, encryptionKey } }))).code).toBe("invalid_config");
  }
});

it("never shadows a model of the config, even one that came later", async () => {
  const { app, settings, sent } = await withProvider();
  const server = await startModelServer();
  server.reply("From the config");
  const later = await app.restart({ models: { own: server.model } });
  for (const name of ["own", server.model.model]) {
    expect((await refusal(later.admin.providers.save(name, settings))).code).toBe("already_exists");
  }
  expect([(await later.run(ask())).state.reply, sent]).toEqual(["From the config", []]);
});

it("goes only to the checked addresses of a name, and to one that is not public only if that is listed too", async () => {
  const server = await startModelServer();
  server.reply("Hello");
  const { host, port, pathname } = new URL(server.model.baseUrl);
  const connect = (...hosts) =>
    buildProviderPolicy({ providers: { hosts, encryptionKey: OLD }, limits: DEFAULT_LIMITS }, async () => [
      { address: "127.0.0.1", family: 4 },
    ]).connect("own", { ...server.model, baseUrl: `http://models.localhost:${port}${pathname}` }, API_KEY);
  const { signal } = new AbortController();
  const say = (model) => model.complete({ messages: [{ role: "user", content: "Hi" }] }, { signal, onDelta() {} });
  const refused = { kind: "unsent", code: "host_not_allowed", message: expect.stringMatching(/^The host of "own"/) };
  expect(await say(connect("*.localhost"))).toMatchObject(refused);
  expect(await connect("*.localhost").discover(signal)).toMatchObject(refused);
  expect(server.requests()).toEqual([]);
  expect(await say(connect("*.localhost", host))).toMatchObject({ kind: "ok", value: { text: "Hello" } });
  expect(await connect("*.localhost", host).discover(signal)).toMatchObject({ kind: "ok" });
});
