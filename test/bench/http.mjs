// The round trip over HTTP, against a server process: `npm run bench -- http`.
import assert from "node:assert/strict";
import { join } from "node:path";
import { createKeys, withServer } from "./server.mjs";
import { open } from "./subjects/countersign.mjs";
import { describeMachine, inScratchFolder, percentile, repeatFor, round } from "./support.mjs";
import { inputOf, receiptOf } from "./workload.mjs";

const SECONDS = 5;
let next = 0;

async function measure(call, keys, concurrency) {
  const times = { start: [], list: [], decide: [], read: [] };
  const timed = async (name, ...request) => {
    const startedAt = performance.now();
    const answer = await call(...request);
    times[name].push(performance.now() - startedAt);
    return answer;
  };
  const startedAt = performance.now();
  const count = await repeatFor(concurrency, SECONDS, async () => {
    const input = inputOf(next++);
    const run = await timed("start", keys.requester, "/v1/runs?wait=60", { graph: "refund", input });
    assert.equal(run.status, "paused");
    const { items } = await timed("list", keys.manager, `/v1/approvals?status=pending&runId=${run.id}`);
    await timed("decide", keys.manager, `/v1/approvals/${items[0].id}/decisions`, { decision: "approve" });
    const { output } = await timed("read", keys.requester, `/v1/runs/${run.id}?wait=60`);
    assert.equal(output.receipt, receiptOf(input));
  });
  const perSecond = (count * 1000) / (performance.now() - startedAt);
  const latency = (ms) => [0.5, 0.99].map((share) => percentile(ms, share).toFixed(1)).join(" / ");
  return {
    "round trips a second": round(perSecond),
    "requests a second": round(4 * perSecond),
    ...Object.fromEntries(Object.entries(times).map(([name, ms]) => [name, latency(ms)])),
  };
}

console.log(`${describeMachine()}; p50 / p99 in ms`);
await inScratchFolder(async (folder) => {
  const db = join(folder, "bench.db");
  const subject = await open(db);
  const keys = await createKeys(subject.engine);
  await subject.close();
  await withServer(db, async (call) => {
    await measure(call, keys, 16);
    const rows = {};
    for (const concurrency of [1, 16, 64]) rows[`${concurrency} at a time`] = await measure(call, keys, concurrency);
    console.table(rows);
  });
});
