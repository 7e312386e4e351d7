// Compares a 10,000-item map with a 1,000-item one: `npm run bench -- map [repeats]`.
import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { createEngine } from "countersign";
import { describeMachine, inScratchFolder, measureApart, median } from "./support.mjs";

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
async function measure(size, folder) {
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
  }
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
  console.log(`${describeMachine()}; medians of ${repeats}`);
  // The sizes take turns, so that other load on the machine falls on both.
  const rounds = Array.from({ length: repeats }, () =>
    SIZES.map((size) => measureApart(import.meta.url, "--size", size)),
  );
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

const [first = "3", size] = process.argv.slice(2);
if (first === "--size") {
  // Without this, compiling the engine's code would slow the small map most, and flatter the ratio.
  await inScratchFolder((folder) => measure(WARM_UP_ITEMS, folder));
  console.log(JSON.stringify(await inScratchFolder((folder) => measure(Number(size), folder))));
} else compare(Number(first));
