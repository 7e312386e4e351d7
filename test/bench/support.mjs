import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

export function round(value, digits = 0) {
  return Number(value.toFixed(digits));
}

export function describeMachine() {
  const load = loadavg()[0].toFixed(1);
  return `Node ${process.versions.node}, ${cpus().length} cores, ${cpus()[0]?.model}, load average ${load}`;
}

/** The folder is under TMPDIR, so point that at the disk that you mean to measure. */
export async function inScratchFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), "countersign-bench-"));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs a script in a process of its own, and returns the JSON that it prints. */
export function measureApart(scriptUrl, ...args) {
  const command = [...process.execArgv, fileURLToPath(scriptUrl), ...args.map(String)];
  return JSON.parse(
    execFileSync(process.execPath, command, { stdio: ["ignore", "pipe", "inherit"], timeout: 600_000 }),
  );
}

/** Keeps this many calls of `work` going for some seconds. Returns how many there were. */
export async function repeatFor(concurrency, seconds, work) {
  const end = performance.now() + seconds * 1000;
  let count = 0;
  const lane = async () => {
    for (; performance.now() < end; count++) await work();
  };
  await Promise.all(Array.from({ length: concurrency }, lane));
  return count;
}
