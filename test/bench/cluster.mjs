// Throughput and approval-to-call latency on PostgreSQL, for one, two and three workers.
// Usage: node test/bench/cluster.mjs [RUNS] [LATENCY_SAMPLES]
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { createClient, createEngine } from "../../dist/src/index.js";
import config from "../support/cluster.config.mjs";
import { inLanes, prepare, startProcess } from "../support/cluster.mjs";
import { createDatabase, psql, startPostgres } from "../support/postgres.mjs";
import { percentile } from "./support.mjs";

const [runs = 1000, samples = 100] = process.argv.slice(2).map(Number);
const LANES = 32;
const WARM_UP = Math.min(100, runs);
const auditKey = "the audit key of the benchmark";
const now = () => performance.timeOrigin + performance.now();

async function measure(server, roles) {
  const folder = mkdtempSync(join(tmpdir(), "countersign-bench-"));
  const [db, ledger] = [createDatabase(server), join(folder, "ledger.jsonl")];
  const engine = await createEngine({ ...config, db, auditKey, worker: "none" });
  const keys = await prepare(engine).finally(() => engine.close());
  const processes = roles.map((role) => startProcess({ db, auditKey, ledger, role }));
  try {
    const urls = (await Promise.all(processes.map(({ url }) => url))).filter((_, index) => roles[index] !== "worker");
    const decidedAt = [];
    const pay = async () => {
      const order = decidedAt.push(0) - 1;
      const as = (key, hop) => createClient({ url: urls[(order + hop) % urls.length], key });
      const run = await as(keys.requester, 0).runs.start({ graph: "payout", input: { order } });
      const { items } = await as(keys.manager, 1).approvals.list({ runId: run.id });
      decidedAt[order] = now();
      await as(keys.manager, 1).approvals.decide(items[0].id, { decision: "approve" }, { wait: 60 });
    };
    const size = () => Number(psql(db, "SELECT pg_database_size(current_database())"));
    await inLanes(LANES, WARM_UP, pay);
    await inLanes(1, samples, pay);
    const [sizeBefore, startedAt] = [size(), now()];
    await inLanes(LANES, runs, pay);
    const seconds = (now() - startedAt) / 1000;

    const calls = existsSync(ledger)
      ? readFileSync(ledger, "utf8")
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line))
      : [];
    const completed = Number(psql(db, "SELECT count(*) FROM runs WHERE status = 'completed'"));
    if (calls.length !== decidedAt.length || completed !== decidedAt.length) {
      throw new Error(`${decidedAt.length} runs made ${calls.length} calls, and ${completed} completed`);
    }
    const latency = (from, to) => {
      const ms = calls.filter(({ order }) => from <= order && order < to).map(({ order, at }) => at - decidedAt[order]);
      return `${percentile(ms, 0.5).toFixed(0)} / ${percentile(ms, 0.99).toFixed(0)}`;
    };
    return {
      processes: roles.join(" + "),
      "runs a second": Math.round(runs / seconds),
      "alone, p50 / p99 ms": latency(WARM_UP, WARM_UP + samples),
      "loaded, p50 / p99 ms": latency(WARM_UP + samples, Infinity),
      "KiB a run": Math.round((size() - sizeBefore) / runs / 1024),
      "load average": Number(loadavg()[0].toFixed(1)),
    };
  } finally {
    await Promise.all(processes.map(({ kill }) => kill("SIGTERM")));
    rmSync(folder, { recursive: true, force: true });
  }
}

console.log(
  `${runs} runs, ${LANES} at a time, on ${availableParallelism()} cores. Load average before: ${loadavg()[0].toFixed(1)}`,
);
process.once("SIGINT", () => process.exit(130));
const postgres = await startPostgres({ fsync: true });
try {
  const results = [];
  for (const count of [1, 2, 3]) results.push(await measure(postgres.url, Array(count).fill("all")));
  for (const count of [1, 2, 3]) results.push(await measure(postgres.url, ["api", ...Array(count).fill("worker")]));
  console.table(results);
} finally {
  await postgres.remove();
}
