// The delay of an unrelated request while a large graph is validated: `npm run bench -- blocking
// [part of a case's name]`. The server is the built command, in a process of its own. Requests for /v1/me, which reads
// the database, go out at a fixed rate whether or not earlier ones have been answered, so that a stall counts in full.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { hostile, purchasing } from "./proof.graphs.mjs";
import { describeMachine, percentile, round } from "./support.mjs";

const BIN = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));
const INTERVAL_MS = 10;
/** A case is repeated for this long, so that its 99th percentile rests on enough requests. */
const LEAST_MS = 3000;
const CASES = { "20 lanes, 1,000 nodes": purchasing, ...hostile };

async function send(url, key, body) {
  const response = await fetch(url, {
    method: body ? "POST" : "GET",
    headers: { authorization: `Bearer ${key}` },
    body,
  });
  const text = await response.text();
  assert.equal(response.status, 200, text);
}

async function delaysDuring(probe, work) {
  const delays = [];
  const timer = setInterval(() => {
    const sentAt = performance.now();
    delays.push(probe().then(() => performance.now() - sentAt));
  }, INTERVAL_MS);
  const startedAt = performance.now();
  let rounds = 0;
  try {
    for (; performance.now() - startedAt < LEAST_MS; rounds++) await work();
  } finally {
    clearInterval(timer);
  }
  const eachMs = Math.round((performance.now() - startedAt) / rounds);
  const ms = await Promise.all(delays);
  const at = (share) => round(percentile(ms, share), 1);
  return { "each ms": eachMs, requests: ms.length, "p50 ms": at(0.5), "p99 ms": at(0.99), "max ms": at(1) };
}

const cwd = mkdtempSync(join(tmpdir(), "countersign-bench-"));
const options = {
  cwd,
  stdio: "pipe",
  env: { COUNTERSIGN_LOG_LEVEL: "error", COUNTERSIGN_AUDIT_KEY: "benchmark".repeat(4) },
};
const graphsFile = JSON.stringify(new URL("proof.graphs.mjs", import.meta.url).href);
writeFileSync(join(cwd, "countersign.config.mjs"), `import { tools } from ${graphsFile}; export default { tools };`);
const [designer, other] = ["designer", "requester"].map((role) =>
  String(execFileSync(process.execPath, [BIN, "keys", "create", "--user", role, "--role", role], options)).trim(),
);
const server = spawn(process.execPath, [BIN, "serve", "--port", "0"], {
  ...options,
  stdio: ["ignore", "pipe", "inherit"],
});
const ended = once(server, "close");
try {
  const { value: greeting } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
  const url = greeting.replace("listening on ", "");
  const probe = () => send(`${url}/v1/me`, other);
  for (let count = 0; count < 200; count++) await probe();

  const rows = { "nothing else going on": await delaysDuring(probe, () => setTimeout(LEAST_MS)) };
  for (const [name, build] of Object.entries(CASES).filter(([name]) => name.includes(process.argv[2] ?? ""))) {
    const body = Buffer.from(JSON.stringify(build()));
    const validate = () => send(`${url}/v1/graphs/validate`, designer, body);
    rows[name] = { ...(await delaysDuring(probe, validate)), KiB: Math.round(body.length / 1024) };
  }
  console.log(describeMachine());
  console.table(rows);
} finally {
  server.kill();
  await ended;
  rmSync(cwd, { recursive: true, force: true });
}
