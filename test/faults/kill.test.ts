import { setMaxListeners } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { createEngine } from "../../src/index.ts";
import config from "../support/cluster.config.mjs";
import { PAYOUT, prepare, startProcess } from "../support/cluster.mjs";
import { AUDIT_KEY, selectNumber } from "../support/database.ts";
import { readLedger } from "../support/ledger.ts";
import { everything, persistentAsker } from "../support/outages.ts";
import { scratchFolder } from "../support/process.ts";

const KILLS = Number(process.env.KILLS ?? (process.env.MODE === "long" ? 200 : 8));
const SEED = Number(process.env.SEED ?? 1);
const LANES = 12;
/** Where the kills fall, in turn: some time after an answer, inside a tool, or while the process starts. */
const MOMENTS = ["answer", "pay", "answer", "ship", "answer", "start", "answer", "answer"];

const ORDER = {
  ...PAYOUT,
  id: "order",
  nodes: [
    { id: "stock", type: "wait", config: { signal: "stocked" } },
    ...PAYOUT.nodes,
    { id: "pack", type: "wait", config: { duration: "30ms" } },
    { id: "ship", type: "tool", config: { tool: "ship", args: { order: "{{ order }}" } } },
  ],
  edges: [
    { source: "stock", target: "review" },
    { source: "review", target: "pay" },
    { source: "review", target: "declined", on: "rejected" },
    { source: "pay", target: "pack" },
    { source: "pack", target: "ship" },
    { source: "ship", target: "paid" },
  ],
};

const decisionOn = (order) => (order % 7 === 6 ? "reject" : "approve");

/** Takes orders through their start, signal and decision. What it has been told once, it never sends again. */
function startLoad(ask, keys) {
  const load = { runIds: [], answers: 0, stopped: false, done: undefined };
  const answered = async (key, question) => {
    const answer = await ask(key, question);
    load.answers += 1;
    return answer;
  };
  const lane = async () => {
    while (!load.stopped) {
      const order = load.runIds.push(undefined) - 1;
      const once = (what) => ({ idempotencyKey: `${what} ${order}` });
      const start = { graph: ORDER.id, input: { order } };
      const { id } = await answered(keys.requester, (api) => api.runs.start(start, once("start")));
      load.runIds[order] = id;
      await answered(keys.operator, (api) => api.runs.signal(id, "stocked", {}, once("signal")));
      const { items } = await ask(keys.manager, (api) => api.approvals.list({ runId: id }));
      expect(items, `the requests of order ${order}`).toHaveLength(1);
      await answered(keys.manager, (api) => api.approvals.decide(items[0].id, { decision: decisionOn(order) }));
    }
  };
  load.done = Promise.all(Array.from({ length: LANES }, lane));
  return load;
}

/** Holds one run's trace against the calls that its tools have really had. */
function checkOrder(order, run, events, calls) {
  const about = `order ${order} with SEED=${SEED}`;
  const traced = (name, nodeId) => events.filter((each) => each.event === name && (!nodeId || each.nodeId === nodeId));
  const [payments, shipments] = ["pay", "ship"].map((name) => calls.filter(({ tool }) => tool === name));
  expect(traced("signal_received"), about).toHaveLength(1);
  expect(traced("decision_recorded"), about).toMatchObject([{ decision: decisionOn(order) }]);
  // No call goes out before it is on disk.
  for (const { tool, key, attempt } of calls) {
    expect(traced("tool_called", tool)[attempt - 1], about).toMatchObject({ idempotencyKey: key, attempt });
  }
  if (decisionOn(order) === "reject") {
    expect([run.outcome, calls], about).toEqual(["declined", []]);
  } else if (run.status === "completed") {
    expect([run.outcome, payments.length], about).toEqual(["paid", 1]);
    expect(new Set(shipments.map(({ key }) => key)).size, about).toBe(1);
    expect(new Set(shipments.map(({ attempt }) => attempt)).size, about).toBe(shipments.length);
    expect(traced("tool_completed"), about).toMatchObject([{ tool: "pay" }, { tool: "ship" }]);
  } else {
    expect(run, about).toMatchObject({ status: "failed", unresolved: true, error: { code: "outcome_unknown" } });
    expect(payments.length, about).toBeLessThanOrEqual(1);
    expect(shipments, about).toEqual([]);
  }
}

test(`a loaded server that is killed ${KILLS} times loses nothing that it acknowledged, and pays nothing twice`, {
  timeout: 120_000 + KILLS * 20_000,
}, async ({ signal, annotate }) => {
  // Every lane listens.
  setMaxListeners(0, signal);
  const folder = scratchFolder();
  const [db, ledger] = [`file:${join(folder, "test.db")}`, join(folder, "ledger.jsonl")];
  const open = () => createEngine({ ...config, db, auditKey: AUDIT_KEY, worker: "none" });
  // It is closed again, so that each start finds the log as the kill left it.
  const setup = await open();
  const keys = await prepare(setup);
  await keys.admin.graphs.publish(ORDER);
  await setup.close();

  let [server, url, startMs] = [undefined, undefined, 0];
  const launch = (env) => {
    server = startProcess({ db, auditKey: AUDIT_KEY, ledger, env: { CALL_MS: "10", ...env } });
  };
  onTestFinished(async () => void (await server?.kill("SIGKILL")));
  const ask = persistentAsker(() => (url ? [url] : []), signal);
  const load = startLoad(ask, keys);

  const dice = fc.sample(fc.noBias(fc.tuple(fc.nat(99), fc.nat(20))), { seed: SEED, numRuns: KILLS });
  for (const [kill, [percent, delayMs]] of dice.entries()) {
    const moment = MOMENTS[kill % MOMENTS.length];
    const launchedAt = performance.now();
    launch(moment in config.tools ? { DIE_IN: `${moment} ${1 + (percent % 10)}` } : {});
    // The database is opened late in a start.
    if (moment === "start") await sleep(startMs * (0.5 + percent / 200));
    else {
      url = await server.url;
      startMs = performance.now() - launchedAt;
      const target = moment === "answer" ? load.answers + 1 + percent : Infinity;
      const isOver = Promise.race([server.exited, load.done]).then(() => true);
      while (load.answers < target && !(await Promise.race([isOver, sleep(2, false, { signal })])));
      await sleep(delayMs);
    }
    url = undefined;
    expect(await server.kill("SIGKILL")).toEqual({ code: null, signal: "SIGKILL", log: "" });
  }

  launch();
  url = await server.url;
  load.stopped = true;
  await load.done;
  const engine = await open();
  onTestFinished(() => engine.close());
  await expect
    .poll(async () => (await engine.figures()).runs, { timeout: 60_000, interval: 200 })
    .toMatchObject({ running: 0, paused: 0 });
  expect(await server.kill("SIGTERM")).toMatchObject({ code: 0, log: "" });

  const admin = engine.as({ user: "check", roles: ["admin"] });
  const runs = new Map((await everything(admin.runs.list)).map((run) => [run.id, run]));
  expect([...runs.keys()].sort()).toEqual(load.runIds.toSorted());
  const calls = load.runIds.map(() => []);
  for (const call of readLedger(ledger)) calls[call.order].push(call);
  for (const [order, id] of load.runIds.entries()) {
    checkOrder(order, runs.get(id), (await admin.runs.events(id)).items, calls[order]);
  }
  const listed = await everything((page) => admin.runs.list({ ...page, unresolved: true }));
  expect(listed).toEqual([...runs.values()].filter(({ status }) => status !== "completed"));
  expect(await engine.verifyAudit()).toMatchObject({ ok: true, problems: [] });
  expect(selectNumber(db, "SELECT count(*) FROM pragma_integrity_check WHERE integrity_check <> 'ok'")).toBe(0);

  const callsOf = (name) => calls.map((made) => made.filter(({ tool }) => tool === name).length);
  const [payments, shipments] = [callsOf("pay"), callsOf("ship")];
  const counts = {
    kills: KILLS,
    runs: runs.size,
    "acknowledged commands": load.answers,
    payments: payments.filter(Boolean).length,
    "unknown outcomes": listed.length,
    "of them paid": listed.filter(({ id }) => payments[load.runIds.indexOf(id)]).length,
    shipments: shipments.filter(Boolean).length,
    "of them repeated": shipments.filter((count) => count > 1).length,
  };
  // The kills inside the tools see to it that both kinds of recovery have been tried.
  expect(Object.values(counts)).not.toContain(0);
  await annotate(JSON.stringify(counts));
});
