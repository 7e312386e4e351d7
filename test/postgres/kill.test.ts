import { setMaxListeners } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { createEngine } from "../../src/index.ts";
import config from "../support/cluster.config.mjs";
import { inLanes, prepare, startProcess } from "../support/cluster.mjs";
import { AUDIT_KEY } from "../support/database.ts";
import { readLedger } from "../support/ledger.ts";
import { everything, persistentAsker } from "../support/outages.ts";
import { startPostgres } from "../support/postgres.mjs";
import { scratchFolder } from "../support/process.ts";

const RUNS = 1000;
/** The process that pays one of these dies before it can record that. */
const FATAL_ORDERS = [150, 650];
const KILL_AT = [50, 300, 500, 900];
const CRASH_DATABASE_AT = [400, 800];
/** Every process has a schedule for it. */
const TICK = {
  id: "tick",
  stateSchema: [{ name: "at", type: "string", required: true }],
  nodes: [
    { id: "start", type: "start" },
    { id: "end", type: "end" },
  ],
  edges: [{ source: "start", target: "end" }],
};

/** Keeps one process running, as a service manager would. */
function supervise(options) {
  const slot = { url: undefined, process: undefined, kills: 0, faults: [], stopped: false };
  const done = (async () => {
    while (!slot.stopped) {
      slot.process = startProcess(options);
      slot.url = await slot.process.url;
      const { signal, log } = await slot.process.exited;
      if (signal === "SIGKILL") slot.kills += 1;
      // One that is serving must outlive the database. One that finds it away at the start exits.
      else if (slot.url || !log.includes("error (unavailable)")) slot.faults.push(log);
      slot.url = undefined;
    }
  })();
  onTestFinished(async () => {
    slot.stopped = true;
    await slot.process.kill("SIGKILL");
    await done;
  });
  return slot;
}

test("of 1,000 approvals on three processes, none is lost or paid twice as they and the database are killed", {
  timeout: 600_000,
}, async ({ signal, annotate }) => {
  // Every lane listens.
  setMaxListeners(0, signal);
  const postgres = await startPostgres();
  onTestFinished(() => postgres.remove());
  const [db, ledger] = [postgres.url, join(scratchFolder(), "ledger.jsonl")];
  const logger = { info() {}, warn() {}, error() {} };
  const engine = await createEngine({ ...config, db, auditKey: AUDIT_KEY, worker: "none", logger });
  onTestFinished(() => engine.close());
  const { admin, requester, manager } = await prepare(engine);
  await admin.graphs.publish(TICK);
  const env = { CALL_MS: "50", DIE_AFTER: FATAL_ORDERS.join(), EACH_SECOND: TICK.id };
  const slots = [0, 1, 2].map(() => supervise({ db, auditKey: AUDIT_KEY, ledger, env }));

  const ask = persistentAsker(() => slots.flatMap(({ url }) => url ?? []), signal);
  const allServing = async () => {
    while (!slots.every(({ url }) => url)) await sleep(50, undefined, { signal });
  };

  const [runIds, requestIds] = [[], []];
  await allServing();
  await inLanes(24, RUNS, async (order) => {
    if (KILL_AT.includes(order)) {
      await allServing();
      await slots[KILL_AT.indexOf(order) % 3].process.kill("SIGKILL");
    }
    if (CRASH_DATABASE_AT.includes(order)) await postgres.crash().then(postgres.start);
    const once = { idempotencyKey: `order-${order}` };
    const run = await ask(requester, (api) => api.runs.start({ graph: "payout", input: { order } }, once));
    runIds[order] = run.id;
    const { items } = await ask(manager, (api) => api.approvals.list({ runId: run.id }));
    requestIds[order] = items[0].id;
    await ask(manager, (api) => api.approvals.decide(items[0].id, { decision: "approve" }));
  });
  await expect
    .poll(async () => (await engine.figures()).runs, { timeout: 120_000, interval: 500 })
    .toMatchObject({ running: 0, paused: 0 });

  const runsOf = (graph) => everything((page) => admin.runs.list({ ...page, graph }));
  const moments = await Promise.all((await runsOf(TICK.id)).map(async ({ id }) => (await admin.runs.get(id)).state.at));
  expect(moments.length).toBeGreaterThan(1);
  expect(moments).toEqual([...new Set(moments)]);

  const runs = new Map((await runsOf("payout")).map((run) => [run.id, run]));
  expect([...runs.keys()].sort()).toEqual(runIds.toSorted());
  const approved = await everything((page) => admin.approvals.list({ ...page, status: "approved" }));
  expect(approved.map(({ id, decisions }) => [id, decisions.length])).toEqual(
    requestIds.toSorted().map((id) => [id, 1]),
  );

  const payments = readLedger(ledger).map(({ order }) => order);
  expect(payments.filter((order, index) => payments.indexOf(order) !== index)).toEqual([]);
  const unknown = runIds.flatMap((id, order) => (runs.get(id).status === "completed" ? [] : order));
  expect(runIds.filter((_, order) => !payments.includes(order) && !unknown.includes(order))).toEqual([]);
  for (const order of unknown) {
    expect(runs.get(runIds[order])).toMatchObject({
      status: "failed",
      unresolved: true,
      error: { code: "outcome_unknown" },
    });
  }
  // A fatal order may have been cut off before its call, but then it is unknown all the same.
  expect(unknown).toEqual(expect.arrayContaining(FATAL_ORDERS));
  expect(unknown.length).toBeLessThan(RUNS / 5);
  const kills = slots.reduce((sum, slot) => sum + slot.kills, 0);
  expect(kills).toBeGreaterThanOrEqual(KILL_AT.length);
  expect(slots.flatMap(({ faults }) => faults)).toEqual([]);
  expect(await engine.verifyAudit()).toMatchObject({ ok: true, problems: [] });
  await annotate(
    `${kills} kills, ${payments.length} payments, ${unknown.length} unknown outcomes, ${moments.length} moments`,
  );
});
