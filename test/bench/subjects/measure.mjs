// One measurement of one subject, on a new database: `measure.mjs SUBJECT MEASURE [NUMBER...]`. It prints JSON.
import assert from "node:assert/strict";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { inScratchFolder, repeatFor } from "../support.mjs";
import { entryOf, inputOf, roundTrip } from "../workload.mjs";

const MODULES = {
  Countersign: "./countersign.mjs",
  LangGraph: "../peers/langgraph.mjs",
  Mastra: "../peers/mastra.mjs",
  SQLite: "./sqlite.mjs",
};

/** What this process has handed to the kernel to write. Only Linux says. */
function bytesWritten() {
  return existsSync("/proc/self/io") ? Number(/wchar: (\d+)/.exec(readFileSync("/proc/self/io", "utf8"))[1]) : NaN;
}

const MEASURES = {
  async throughput({ open }, folder, concurrency, seconds) {
    const subject = await open(join(folder, "bench.db"));
    let next = 0;
    const keepBusy = () => repeatFor(concurrency, seconds, () => roundTrip(subject, next++));
    await keepBusy();
    const [startedAt, cpuBefore] = [performance.now(), process.cpuUsage()];
    const count = await keepBusy();
    const [wallMs, { user, system }] = [performance.now() - startedAt, process.cpuUsage(cpuBefore)];
    await subject.close();
    return { perSecond: (count * 1000) / wallMs, cpuMs: (user + system) / 1000 / count };
  },

  async firstPause({ open }, folder) {
    const subject = await open(join(folder, "bench.db"));
    await subject.pause(inputOf(0));
    const sinceProcessStartMs = performance.now();
    await subject.close();
    return { ms: sinceProcessStartMs };
  },

  async growth({ grow }, folder, steps) {
    const [file, before] = [join(folder, "bench.db"), bytesWritten()];
    const entries = await grow(file, steps);
    const written = bytesWritten() - before;
    assert.deepEqual(
      entries,
      Array.from({ length: steps }, (_, step) => entryOf(step)),
    );
    // A log that a subject has left unmerged is not held against it.
    const { default: Database } = await import("libsql");
    new Database(file).exec("PRAGMA wal_checkpoint(TRUNCATE)");
    return { disk: statSync(file).size, written };
  },
};

// Neither peer may report home from a benchmark.
Object.assign(process.env, { MASTRA_TELEMETRY_DISABLED: "1", LANGSMITH_TRACING: "false" });
const [subject, measure, ...numbers] = process.argv.slice(2);
const module = await import(MODULES[subject]);
const result = await inScratchFolder((folder) => MEASURES[measure](module, folder, ...numbers.map(Number)));
process.stdout.write(JSON.stringify(result), () => process.exit());
