import { join } from "node:path";
import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { readLedger } from "../support/ledger.ts";
import { cliJson, createKey, ROOT, scratchFolder, startServer } from "../support/process.ts";

test("an API process makes no call, and a worker serves no API", async () => {
  const cwd = scratchFolder();
  const options = { cwd, env: { COUNTERSIGN_CONFIG: join(ROOT, "machines/refund.config.mjs") } };
  const key = await createKey("root", "admin", options);
  const managerKey = await createKey("mia", "manager", options);
  const server = await startServer(["--role", "api", "--metrics-port", "0"], options);
  const [, metrics] = await server.printed("stdout", /metrics on (\S+)/);
  const api = createClient({ url: server.url, key });
  const run = await api.runs.start({ graph: "refund", input: { orderId: "A-1", amount: 5 } });
  expect(await (await fetch(metrics)).text()).toContain('countersign_queue_due{queue="runs"} 1');
  expect(readLedger(join(cwd, "ledger.jsonl"))).toEqual([]);

  const worker = await startServer(["--role", "worker"], options);
  expect(await api.runs.get(run.id, { wait: 30 })).toMatchObject({ status: "paused" });
  const { approvals } = createClient({ url: server.url, key: managerKey });
  await approvals.decide((await approvals.list()).items[0].id, { decision: "approve" });
  expect(await api.runs.get(run.id, { wait: 30 })).toMatchObject({ outcome: "paid" });
  const get = (path) => fetch(worker.url + path, { headers: { authorization: `Bearer ${key}` } });
  expect([(await get("/v1/runs")).status, (await get("/readyz")).status]).toEqual([404, 200]);
  expect(await (await get("/metrics")).text()).toContain('countersign_runs{status="running"} 0');
  expect([(await server.stop()).code, (await worker.stop()).code]).toEqual([0, 0]);
  expect(await cliJson(["db", "prune", "--older-than", "1d"], options)).toEqual({ runs: 0 });
});
