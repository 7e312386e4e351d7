import type { Worker } from "node:worker_threads";
import { startThread } from "../../threads/start.ts";
import type { Result, Write } from "./write-group.ts";

/** An idle engine gives the thread's memory back. */
const IDLE_MS = 10_000;
const MAX_EXIT_WAIT_MS = 5000;

/** What the thread is doing, in memory that both sides share. */
export const ACTIVITY = { idle: 0, busy: 1, forbidden: 2 } as const;

export interface WriterSetup {
  path: string;
  auditKey: string;
  activity: Int32Array;
}

export type WriterAnswer = "ready" | "not written" | Result[];
/** `unknown`: the thread died, before or after its commit. */
export type Written = Exclude<WriterAnswer, "ready"> | "unknown";

/** The activity of each thread that lives. They share one listener, since Node warns of a leak at the eleventh. */
const living = new Set<Int32Array>();

/** A thread that writes groups over a connection of its own. It lives only while there is load. */
export class WriterThread {
  readonly #setup: WriterSetup;
  /** `broken` is for good: a thread that cannot start, as in a bundle, is not tried again. */
  #state: "absent" | "starting" | "ready" | "ending" | "broken" = "absent";
  #worker: Worker | undefined;
  #ended: Promise<void> | undefined;
  #idleTimer: NodeJS.Timeout | undefined;
  #answer: ((written: Written) => void) | undefined;

  constructor(path: string, auditKey: string) {
    this.#setup = { path, auditKey, activity: new Int32Array(new SharedArrayBuffer(4)) };
  }

  /** Whether it can take a group now. If not, it gets ready for a later one. */
  warmUp(): boolean {
    if (this.#state === "absent") this.#start();
    return this.#state === "ready";
  }

  /** One group at a time. */
  write(writes: Write[]): Promise<Written> {
    return new Promise((resolve) => {
      if (this.#state !== "ready") return resolve("not written");
      try {
        this.#worker?.postMessage(writes);
      } catch {
        return resolve("not written");
      }
      this.#worker?.ref();
      this.#answer = resolve;
    });
  }

  /** Only when no group is out. */
  async close(): Promise<void> {
    if (this.#state === "starting" || this.#state === "ready") {
      this.#state = "ending";
      this.#worker?.postMessage(null);
    }
    this.#worker?.ref();
    await this.#ended;
  }

  #start(): void {
    this.#state = "broken";
    Atomics.store(this.#setup.activity, 0, ACTIVITY.busy);
    const worker = startThread(import.meta.url, "writer-main", { workerData: this.#setup });
    if (!worker) return;
    this.#state = "starting";
    this.#worker = worker;
    this.#idleTimer = setTimeout(() => (this.#answer ? this.#idleTimer?.refresh() : this.close()), IDLE_MS).unref();
    if (living.size === 0) process.on("exit", holdAllStill);
    living.add(this.#setup.activity);
    worker.on("message", (answer: WriterAnswer) => {
      if (answer !== "ready") this.#settle(answer);
      else if (this.#state === "starting") this.#state = "ready";
    });
    // An error is followed by the exit, and the caller carries on without the thread.
    worker.on("error", () => {}).unref();
    this.#ended = new Promise((resolve) => {
      worker.once("exit", () => {
        this.#state = this.#state === "ending" ? "absent" : "broken";
        this.#settle("unknown");
        this.#worker = undefined;
        clearTimeout(this.#idleTimer);
        living.delete(this.#setup.activity);
        if (living.size === 0) process.off("exit", holdAllStill);
        resolve();
      });
    });
  }

  #settle(written: Written): void {
    this.#worker?.unref();
    this.#idleTimer?.refresh();
    this.#answer?.(written);
    this.#answer = undefined;
  }
}

/** The driver aborts the process if a thread is ended in the middle of a statement, as `process.exit` would do. */
function holdAllStill(): void {
  const deadline = performance.now() + MAX_EXIT_WAIT_MS;
  for (const activity of living) {
    while (Atomics.compareExchange(activity, 0, ACTIVITY.idle, ACTIVITY.forbidden) === ACTIVITY.busy) {
      if (Atomics.wait(activity, 0, ACTIVITY.busy, deadline - performance.now()) === "timed-out") break;
    }
  }
}
