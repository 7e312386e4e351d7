// What 100,000 waiting runs cost beside 1,000: `npm run bench -- waiting`. It reads /proc, so it needs Linux.
import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inLanes } from "../support/cluster.mjs";
import { createKeys, withServer } from "./server.mjs";
import { open, REFUND } from "./subjects/countersign.mjs";
import { describeMachine, inScratchFolder, median, round } from "./support.mjs";
import { inputOf } from "./workload.mjs";

const SIZES = [1000, Number(process.argv[2] ?? 100_000)];
const ROUNDS = 7;
const SAMPLES_PER_ROUND = 30;
const IDLE_SECONDS = 15;
const MS_PER_TICK = 10;

/** Every request has a deadline, so every waiting run has a timer in the outbox. */
const WITH_DEADLINE = {
  ...REFUND,
  nodes: REFUND.nodes.map((node) =>
    node.id === "review" ? { ...node, config: { ...node.config, expiresIn: "48h" } } : node,
  ),
  edges: [...REFUND.edges, { source: "review", target: "declined", on: "expired" }],
};

async function fill(db, size) {
  const subject = await open(db, WITH_DEADLINE);
  const keys = await createKeys(subject.engine);
  const runIds = [];
  // Those that will be decided are extra, so that the rest stay as many as was said.
  const total = size + ROUNDS * SAMPLES_PER_ROUND;
  await inLanes(128, total, async (index) => runIds.push(await subject.pause(inputOf(index))));
  const { approvals } = subject.engine.as({ user: "manager", roles: ["manager"] });
  const requestIds = [];
  for (let sample = 0; sample < total - size; sample++) {
    const runId = runIds[Math.floor((sample * total) / (total - size))];
    requestIds.push((await approvals.list({ runId })).items[0].id);
  }
  await subject.close();
  return { db, keys, requestIds, times: { "restart ms": [], "inbox page ms": [], "decide ms": [] } };
}

async function timeRound({ db, keys, requestIds, times }, turn) {
  const time = async (name, work, startedAt = performance.now()) => {
    await work();
    times[name].push(performance.now() - startedAt);
  };
  const spawnedAt = performance.now();
  await withServer(db, async (call) => {
    const page = async () => assert.equal((await call(keys.manager, "/v1/inbox?limit=50")).items.length, 50);
    await time("restart ms", page, spawnedAt);
    for (const id of requestIds.filter((_, index) => index % ROUNDS === turn)) {
      await time("inbox page ms", page);
      await time("decide ms", async () => {
        const request = await call(keys.manager, `/v1/approvals/${id}/decisions?wait=60`, { decision: "approve" });
        assert.equal(request.status, "approved");
      });
    }
  });
}

function idle({ db, keys }) {
  return withServer(db, async (call, pid) => {
    const cpuMs = () => {
      const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
      return (Number(fields[11]) + Number(fields[12])) * MS_PER_TICK;
    };
    await call(keys.manager, "/v1/inbox?limit=50");
    await sleep(IDLE_SECONDS * 1000);
    const before = cpuMs();
    await sleep(IDLE_SECONDS * 1000);
    const residentKib = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
    return {
      "idle MB": round((residentKib * 1024) / 1e6),
      "idle CPU %": round((cpuMs() - before) / IDLE_SECONDS / 10, 2),
    };
  });
}

console.log(`${describeMachine()}; medians over ${ROUNDS} restarts`);
await inScratchFolder(async (folder) => {
  const deployments = [];
  for (const size of SIZES) deployments.push(await fill(join(folder, `${size}.db`), size));
  for (let turn = 0; turn < ROUNDS; turn++) for (const deployment of deployments) await timeRound(deployment, turn);
  const idles = await Promise.all(deployments.map(idle));
  const [few, many] = deployments.map(({ db, times }, index) => ({
    ...Object.fromEntries(Object.entries(times).map(([name, ms]) => [name, round(median(ms), 2)])),
    ...idles[index],
    "file MB": round(statSync(db).size / 1e6),
  }));
  const ratios = Object.keys(deployments[0].times).map((name) => [name, round(many[name] / few[name], 2)]);
  console.table({ [`${SIZES[0]} waiting`]: few, [`${SIZES[1]} waiting`]: many, ratio: Object.fromEntries(ratios) });
});
