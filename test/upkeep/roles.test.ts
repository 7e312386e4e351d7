import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createClient, createEngine } from "../../src/index.ts";
import config from "../support/cluster.config.mjs";
import { prepare } from "../support/cluster.mjs";
import { AUDIT_KEY, databaseIn } from "../support/database.ts";
import { readLedger } from "../support/ledger.ts";
import { ROOT, scratchFolder, startServer } from "../support/process.ts";

test("an API process makes no call, and a worker serves no API", async () => {
  const cwd = scratchFolder();
  const [{ db }, ledger] = [databaseIn(cwd), join(cwd, "ledger.jsonl")];
  const engine = await createEngine({ ...config, db, auditKey: AUDIT_KEY, worker: "none" });
  onTestFinished(() => engine.close());
  const { admin, manager: key } = await prepare(engine);
  const run = await admin.runs.start({ graph: "payout", input: { order: 1 } });
  const options = { cwd, env: { COUNTERSIGN_DB: db, COUNTERSIGN_AUDIT_KEY: AUDIT_KEY, LEDGER: ledger } };
  const serve = (...args) => startServer(["--config", join(ROOT, "test/support/cluster.config.mjs"), ...args], options);

  const server = await serve("--role", "api", "--metrics-port", "0");
  const [, metrics] = await server.printed("stdout", /metrics on (\S+)/);
  const api = createClient({ url: server.url, key });
  await api.approvals.decide((await api.approvals.list()).items[0].id, { decision: "approve" });
  expect(await (await fetch(metrics)).text()).toContain('countersign_queue_due{queue="runs"} 1');
  expect(readLedger(ledger)).toEqual([]);

  const worker = await serve("--role", "worker");
  expect(await api.runs.get(run.id, { wait: 30 })).toMatchObject({ outcome: "paid" });
  expect(readLedger(ledger)).toHaveLength(1);
  const get = (path) => fetch(worker.url + path, { headers: { authorization: `Bearer ${key}` } });
  expect([(await get("/v1/runs")).status, (await get("/readyz")).status]).toEqual([404, 200]);
  expect(await (await get("/metrics")).text()).toContain('countersign_runs{status="running"} 0');
  expect([(await server.stop()).code, (await worker.stop()).code]).toEqual([0, 0]);
});
