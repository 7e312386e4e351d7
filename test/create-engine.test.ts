import { readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { stringify } from "yaml";
import { createEngine } from "../src/index.ts";
import { refundGraph, refundTool } from "./config/refund.ts";
import { folderWith, recordingLogger } from "./config/support.ts";

const tools = { refund: refundTool };

async function open(dir, config = {}) {
  const engine = await createEngine({ db: `file:${join(dir, "app.db")}`, tools, ...config });
  onTestFinished(() => engine.close());
  return engine;
}

async function versions(engine, tenant = "default") {
  const { items } = await engine.as({ user: "u", roles: ["admin"], tenant }).graphs.list();
  return Object.fromEntries(items.map(({ id, version }) => [id, version]));
}

test("a folder's own graph files are published, for the tenant that is named", async () => {
  const dir = folderWith({
    "graphs/a.json": refundGraph(100, "a"),
    "graphs/b.yaml": stringify(refundGraph(100, "b")),
    "graphs/old/c.json": refundGraph(100, "c"),
    "graphs/countersign.config.json": {},
    "graphs/notes.md": "",
  });
  const graphs = [join(dir, "graphs"), { path: join(dir, "graphs/old/c.json"), tenant: "Acme" }];
  const engine = await open(dir, { graphs });
  expect([await versions(engine), await versions(engine, "acme")]).toEqual([{ a: 1, b: 1 }, { c: 1 }]);
});

test("a file replaces a designer's version only when it has changed, and not when it has moved", async () => {
  const dir = folderWith({ "graphs/refund.json": refundGraph(100) });
  const first = await open(dir, { graphs: [join(dir, "graphs")] });
  await first.as({ user: "u", roles: ["designer"] }).graphs.publish(refundGraph(50));
  await first.close();

  renameSync(join(dir, "graphs"), join(dir, "moved"));
  const graphs = [join(dir, "moved")];
  expect(await versions(await open(dir, { graphs }))).toEqual({ refund: 2 });
  writeFileSync(join(dir, "moved/refund.json"), JSON.stringify(refundGraph(10)));
  expect(await versions(await open(dir, { graphs }))).toEqual({ refund: 3 });
});

test("a graph that is refused stops the start, with its file and diagnostics", async () => {
  const dir = folderWith({ "refund.json": refundGraph(1000) });
  await expect(open(dir, { graphs: [dir] })).rejects.toMatchObject({
    code: "invalid_graph",
    message: expect.stringContaining(join(dir, "refund.json")),
    diagnostics: [{ code: "approval_required" }],
  });
});

test.each([
  [() => ({ db: undefined }), /config.db/],
  [() => ({ tools: { refund: { ...refundTool, approval: undefined } } }), /refund.approval/],
  [() => ({ webhooks: { shop: { graph: "refund", secret: undefined } } }), /shop.secret: this secret is not set/],
  [
    () => ({ models: { m: { provider: "ollama", model: "m", apiKey: undefined } } }),
    /m.apiKey: this secret is not set/,
  ],
  [(dir) => ({ graphs: [join(dir, "missing")] }), /config.graphs\[0\]: cannot be read/],
  [(dir) => ({ graphs: [dir] }), /a.json and .*b.json both define the graph "refund"/],
  [(dir) => ({ graphs: [dir], limits: { maxRequestBytes: 10 } }), /a.json is over 10 bytes/],
])("a fault in the config is refused before anything is written (%#)", async (configFor, message) => {
  const dir = folderWith({ "a.json": refundGraph(), "b.json": refundGraph() });
  await expect(open(dir, configFor(dir))).rejects.toThrow(message);
  expect(readdirSync(dir)).toEqual(["a.json", "b.json"]);
});

test("a webhook whose graph is not published is only a warning", async () => {
  const dir = folderWith({ "refund.json": refundGraph() });
  const logger = recordingLogger();
  const secret = "whsec_c2VjcmV0";
  await open(dir, {
    logger,
    graphs: [dir],
    webhooks: { a: { graph: "refund", secret }, b: { graph: "later", secret } },
  });
  expect(logger.warnings).toMatchObject([{ webhook: "b", graph: "later" }]);
});

test("history verifies after a restart with the key beside the database, and not with another", async () => {
  const dir = folderWith({ "refund.json": refundGraph() });
  const first = await open(dir, { graphs: [dir] });
  const run = await first
    .as({ user: "u", roles: ["admin"] })
    .runs.start({ graph: "refund", input: { amount: 5 } }, { wait: 10 });
  expect(run.status).toBe("completed");
  await first.close();
  expect((await (await open(dir)).verifyAudit()).ok).toBe(true);
  await expect(open(dir, { auditKey: "another key" })).rejects.toMatchObject({ code: "invalid_config" });
});
