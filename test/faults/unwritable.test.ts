import { readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Database from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { createClient, createEngine } from "../../src/index.ts";
import config from "../support/cluster.config.mjs";
import { PAYOUT, prepare, startProcess } from "../support/cluster.mjs";
import { AUDIT_KEY, lock } from "../support/database.ts";
import { readLedger } from "../support/ledger.ts";
import { scratchFolder } from "../support/process.ts";

const PATIENTLY = { timeout: 30_000, interval: 100 };
const FILE_LIMIT_BYTES = 2 * 1024 * 1024;
const APPROVE = { decision: "approve" };

const NAP = {
  id: "nap",
  nodes: [
    { id: "nap", type: "wait", config: { duration: "1s" } },
    { id: "awake", type: "end" },
  ],
  edges: [{ source: "nap", target: "awake" }],
};

/** The server may write no file past a limit. This takes the write-ahead log past it, and the server's own log too. */
function fillDisk(file, log) {
  const filler = new Database(file, { timeout: 10_000 });
  filler.exec("PRAGMA wal_autocheckpoint = 0; PRAGMA synchronous = OFF");
  while (statSync(`${file}-wal`).size <= FILE_LIMIT_BYTES) filler.exec("PRAGMA user_version = 0");
  truncateSync(log, FILE_LIMIT_BYTES);
  return () => {
    truncateSync(log, 0);
    filler.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    filler.close();
  };
}

test.each([
  ["a full disk", fillDisk, "free space"],
  ["a lock that another process holds", lock, "locked by another process"],
])("with %s a server refuses commands, keeps a result, and recovers by itself", async (_, cause, reason) => {
  const folder = scratchFolder();
  const [file, ledger, hold, log] = ["test.db", "ledger.jsonl", "hold", "log"].map((name) => join(folder, name));
  const db = `file:${file}`;
  const engine = await createEngine({ ...config, db, auditKey: AUDIT_KEY, worker: "none" });
  onTestFinished(() => engine.close());
  const { admin, requester, manager } = await prepare(engine);
  await admin.graphs.publish(NAP);
  const server = startProcess({
    db,
    auditKey: AUDIT_KEY,
    ledger,
    env: { HOLD_WHILE: hold, LOG: log, COUNTERSIGN_LOG_LEVEL: "info", COUNTERSIGN_METRICS_PORT: "0" },
    prelude: `ulimit -f ${FILE_LIMIT_BYTES / 512}; exec 2>>"$LOG"`,
  });
  onTestFinished(async () => void (await server.kill("SIGKILL")));
  const url = await server.url;
  const [asRequester, asManager] = [requester, manager].map((key) => createClient({ url, key }));
  const start = (order) =>
    asRequester.runs.start({ graph: PAYOUT.id, input: { order } }, { idempotencyKey: `order ${order}` });
  const requestOf = async (run) => (await asManager.approvals.list({ runId: run.id })).items[0];
  const approve = async (run) => asManager.approvals.decide((await requestOf(run)).id, APPROVE);
  const cpuSeconds = async () => {
    const text = await (await fetch(await server.metricsUrl)).text();
    return Number(/^process_cpu_seconds_total (\S+)/m.exec(text)[1]);
  };

  // One payment is in flight, one waits for its approval, and a timer is about to fall due.
  writeFileSync(hold, "");
  const [paying, waiting] = [await start(1), await start(2)];
  await approve(paying);
  await expect.poll(() => readLedger(ledger), PATIENTLY).toHaveLength(1);
  const napping = await asRequester.runs.start({ graph: NAP.id });
  const mend = cause(file, log);
  const [cpuBefore, since] = [await cpuSeconds(), performance.now()];
  rmSync(hold);

  const refused = { reason: { status: 503, code: "unavailable", message: expect.stringContaining(reason) } };
  expect(await Promise.allSettled([start(3), approve(waiting)])).toMatchObject([refused, refused]);
  expect((await asRequester.runs.get(paying.id, { wait: 3 })).status).toBe("running");
  expect(await requestOf(waiting)).toMatchObject({ status: "pending", decisions: [] });
  expect((await admin.runs.list({ graph: PAYOUT.id })).items).toHaveLength(2);
  expect(readLedger(ledger)).toHaveLength(1);
  // A busy machine can only lower this share.
  expect(((await cpuSeconds()) - cpuBefore) / ((performance.now() - since) / 1000)).toBeLessThan(0.3);

  mend();
  const late = await start(3);
  await Promise.all([waiting, late].map(approve));
  const outcomes = () => Promise.all([paying, waiting, late, napping].map(({ id }) => admin.runs.get(id)));
  await expect
    .poll(outcomes, PATIENTLY)
    .toMatchObject(["paid", "paid", "paid", "awake"].map((outcome) => ({ outcome })));
  expect((await admin.runs.events(paying.id)).items).toContainEqual(
    expect.objectContaining({ event: "tool_completed", result: { order: 1 } }),
  );
  expect(
    readLedger(ledger)
      .map(({ order }) => order)
      .sort(),
  ).toEqual([1, 2, 3]);
  expect(await engine.verifyAudit()).toMatchObject({ ok: true, problems: [] });
  expect((await server.kill("SIGTERM")).code).toBe(0);
  expect(readFileSync(log, "utf8")).toContain('"msg":"stopped"');
});
