import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { recordOnce } from "../../machines/ledger.mjs";
import { refundConfig } from "../../machines/refund.config.mjs";
import { createEngine, validateGraph } from "../../src/index.ts";
import { readLedger } from "../support/ledger.ts";
import { startModelServer } from "../support/model-server.ts";
import { ROOT, scratchFolder } from "../support/process.ts";
import { WEBHOOK_SECRET } from "../support/webhook.ts";

function configWith(env: Record<string, string>) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const ledger = join(scratchFolder(), "ledger.jsonl");
  return { ledger, config: refundConfig({ ledger, secret: WEBHOOK_SECRET }) };
}

test("the graph passes the proof with only a warning for the missing model, and fails it with a higher threshold", () => {
  const { config } = configWith({ REFUND_MODEL: "" });
  const text = readFileSync(join(ROOT, "machines/refund.json"), "utf8");
  expect(validateGraph(JSON.parse(text), config)).toMatchObject({
    ok: true,
    diagnostics: [{ severity: "warning", code: "model_not_configured" }],
  });
  const { diagnostics } = validateGraph(JSON.parse(text.replace("<= 100", "<= 1000")), config);
  expect(diagnostics).toContainEqual(expect.objectContaining({ code: "approval_required", nodeId: "pay" }));
});

test.each([
  ["low", 100, "completed", 1],
  ["low", 100.01, "paused", 0],
  ["high", 5, "paused", 0],
])("with a model, a %s-risk refund of %d is %s", async (risk, amount, status, refunds) => {
  const server = await startModelServer();
  server.reply({ risk });
  const { config, ledger } = configWith({
    REFUND_MODEL: "any",
    REFUND_MODEL_URL: server.model.baseUrl,
    REFUND_MODEL_KEY: "",
  });
  const engine = await createEngine({ ...config, db: ":memory:" });
  onTestFinished(() => engine.close());

  const { runs } = engine.as({ user: "u1", roles: ["requester"] });
  const run = await runs.start({ graph: "refund", input: { orderId: "A-1", amount } }, { wait: 30 });
  expect(run).toMatchObject({ status, state: { risk } });
  expect(readLedger(ledger)).toHaveLength(refunds);
});

test("the ledger records each key once, also after a line that a crash cut short", () => {
  const ledger = join(scratchFolder(), "ledger.jsonl");
  const first = recordOnce(ledger, "k1", { amount: 1 });
  appendFileSync(ledger, '{"amount":2,"idempotencyKey":"k2');
  const second = recordOnce(ledger, "k2", { amount: 2 });

  expect([recordOnce(ledger, "k1", { amount: 1 }), recordOnce(ledger, "k2", { amount: 2 })]).toEqual([first, second]);
  expect(readFileSync(ledger, "utf8").trim().split("\n")).toHaveLength(3);
});
