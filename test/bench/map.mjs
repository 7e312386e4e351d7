// Compares a 10,000-item map with a 1,000-item one: `npm run build && node test/bench/map.mjs [repeats]`.
// The database is a file in the temporary folder, so point TMPDIR at the disk that you mean to measure.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createEngine } from "countersign";

const SIZES = [1000, 10_000];
const MAX_RATIO = 12;
const WARM_UP_ITEMS = 2000;

const CHILD = {
  id: "item",
  stateSchema: [
    { name: "number", type: "integer", required: true },
    { name: "doubled", type: "integer" },
  ],
  nodes: [
    { id: "call", type: "tool", config: { tool: "double", args: { number: "{{ number }}" }, saveAs: "doubled" } },
    { id: "done", type: "end", config: { output: "{{ doubled }}" } },
  ],
  edges: [{ source: "call", target: "done" }],
};
const PARENT = {
  id: "list",
  stateSchema: [
    { name: "numbers", type: "array", required: true },
    { name: "results", type: "array" },
  ],
  nodes: [
    {
      id: "each",
      type: "map",
      config: { graph: "item", items: "{{ numbers }}", input: { number: "{{ item }}" }, saveAs: "results" },
    },
    { id: "done", type: "end", config: { output: "{{ results }}" } },
  ],
  edges: [{ source: "each", target: "done" }],
};

/** Runs one map on a new database, and checks that every item was called once and has its result in its place. */
async function measure(size) {
  const folder = mkdtempSync(join(tmpdir(), "countersign-bench-"));
  const file = join(folder, "bench.db");
  const numbers = Array.from({ length: size }, (_, index) => index);
  const called = [];
  const run = ({ number }) => {
    called.push(number);
    return number * 2;
  };
  const engine = await createEngine({ db: file, tools: { double: { run } }, auditKey: "benchmark".repeat(4) });
  try {
    const { graphs, runs } = engine.as({ user: "bench", roles: ["admin"] });
    for (const graph of [CHILD, PARENT]) await graphs.publish(graph);

    const [startedAt, cpuBefore] = [performance.now(), process.cpuUsage()];
    const { status, output } = await runs.start({ graph: "list", input: { numbers } }, { wait: 300 });
    const [wallMs, { user, system }] = [performance.now() - startedAt, process.cpuUsage(cpuBefore)];

    assert.equal(status, "completed");
    assert.deepEqual(
      output,
      numbers.map((number) => number * 2),
    );
    assert.deepEqual(
      called.toSorted((a, b) => a - b),
      numbers,
    );
    await engine.close();
    return { wallMs, cpuMs: (user + system) / 1000, bytes: statSync(file).size };
  } finally {
    await engine.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

function measureApart(size) {
  const args = [...process.execArgv, fileURLToPath(import.meta.url), "--size", String(size)];
  return JSON.parse(execFileSync(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] }));
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

function summary(size, samples) {
  const walls = samples.map(({ wallMs }) => Math.round(wallMs));
  return {
    "wall ms": median(walls),
    range: `${Math.min(...walls)} to ${Math.max(...walls)}`,
    "CPU ms": Math.round(median(samples.map(({ cpuMs }) => cpuMs))),
    "items a second": Math.round((size * 1000) / median(walls)),
    "file MiB": Number((median(samples.map(({ bytes }) => bytes)) / 2 ** 20).toFixed(1)),
  };
}

function compare(repeats) {
  assert(Number.isInteger(repeats) && repeats > 0, "The number of repeats must be a positive whole number.");
  console.log(`Node ${process.versions.node}, ${cpus().length} cores, ${cpus()[0]?.model}; medians of ${repeats}`);
  // The sizes take turns, so that other load on the machine falls on both.
  const rounds = Array.from({ length: repeats }, () => SIZES.map(measureApart));
  const [small, large] = SIZES.map((size, index) =>
    summary(
      size,
      rounds.map((round) => round[index]),
    ),
  );
  console.table({ [`${SIZES[0]} items`]: small, [`${SIZES[1]} items`]: large });
  const [wall, cpu] = ["wall ms", "CPU ms"].map((column) => large[column] / small[column]);
  console.log(
    `The larger takes ${wall.toFixed(1)} times the time (at most ${MAX_RATIO}), and ${cpu.toFixed(1)} times the CPU.`,
  );
  if (wall > MAX_RATIO) process.exitCode = 1;
}

const [first = "7", size] = process.argv.slice(2);
if (first === "--size") {
  // Without this, compiling the engine's code would slow the small map most, and flatter the ratio.
  await measure(WARM_UP_ITEMS);
  console.log(JSON.stringify(await measure(Number(size))));
} else compare(Number(first));
