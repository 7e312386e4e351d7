import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import Database from "libsql";
import type { ChildMessage, JobMessage } from "../jobs.ts";
import { failureOf } from "./failures.ts";
import { JOBS } from "./jobs.ts";

const MAX_HEAP_BYTES = 512 * 1024 * 1024;

/** A query blocks the main thread, so another one waits for the pipe from the parent to close. */
const WATCHDOG = `
  const end = () => process.kill(process.pid, "SIGKILL");
  new (require("node:net").Socket)({ fd: 0, writable: false }).on("error", end).on("close", end).resume();
  require("node:worker_threads").parentPort.postMessage("watching");
`;

function send(message: ChildMessage): void {
  process.send?.(message);
}

async function work({ name, input }: JobMessage): Promise<void> {
  try {
    send({ kind: "ok", value: JOBS[name](input as never) });
  } catch (error) {
    send(failureOf(error));
  }
  // The driver really closes a connection, and frees its memory, only once its statements have been collected.
  globalThis.gc?.();
  await nextTurn();
}

// Ctrl-C and service managers signal the whole group, while the parent is still letting its calls finish.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
new Database(":memory:").exec(`PRAGMA hard_heap_limit = ${MAX_HEAP_BYTES}`);

let working = Promise.resolve();
process.on("message", (job: JobMessage) => {
  working = working.then(() => work(job));
});
new Worker(WATCHDOG, { eval: true, execArgv: [] }).once("message", () => send({ kind: "ready" }));
