import type { Worker } from "node:worker_threads";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { Task } from "../graph/tasks.ts";
import { plainCatalog } from "../nodes/catalog.ts";
import { startThread } from "./start.ts";

export interface ThreadOptions {
  /** The module beside which the thread's program lies. */
  moduleUrl?: string;
  idleMs?: number;
}

/** The thread's code cannot be loaded, as when a bundler has left it out. */
export class ThreadUnavailable extends Error {}

const IDLE_MS = 30_000;
/** Leaves about the main thread's stack, on which the depth of a proof depends. */
const STACK_MIB = 1.15;

/** A worker thread that is there only while it is needed. It takes one task at a time. */
export class ValidationThread {
  readonly #options: ThreadOptions;
  #worker: Worker | undefined;
  #awaited: { resolve(message: unknown): void; reject(error: unknown): void } | undefined;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(options: ThreadOptions) {
    this.#options = options;
  }

  async perform({ setting: { catalog, limits }, ...task }: Task): Promise<unknown> {
    clearTimeout(this.#idleTimer);
    if (!this.#worker) await this.#start(limits);
    const worker = this.#worker;
    if (!worker) throw closing();
    worker.postMessage({ ...task, setting: { catalog: plainCatalog(catalog), limits } } satisfies Task);
    // Real time, whatever the engine's clock. This timer also keeps the process alive for the answer.
    const deadline = setTimeout(
      () => void this.end(exceeds(`takes more than ${limits.maxValidationMs} ms (limit maxValidationMs)`)),
      Math.min(limits.maxValidationMs, 2 ** 31 - 1),
    );
    try {
      return await this.#next();
    } finally {
      clearTimeout(deadline);
      if (this.#worker) this.#idleTimer = setTimeout(() => void this.end(), this.#options.idleMs ?? IDLE_MS).unref();
    }
  }

  async end(reason: unknown = closing()): Promise<void> {
    const worker = this.#worker;
    clearTimeout(this.#idleTimer);
    this.#worker = undefined;
    this.#awaited?.reject(reason);
    await worker?.terminate();
  }

  async #start({ maxValidationHeapBytes }: Limits): Promise<void> {
    try {
      const worker = startThread(this.#options.moduleUrl ?? import.meta.url, "validation-worker", {
        resourceLimits: { maxOldGenerationSizeMb: Math.ceil(maxValidationHeapBytes / 2 ** 20), stackSizeMb: STACK_MIB },
      });
      if (!worker) throw new Error("No thread can be started here.");
      this.#worker = worker;
      const fail = (error: unknown): void => void (worker === this.#worker && this.end(error));
      const tooBig = "needs more memory than it may have (limit maxValidationHeapBytes, or --max-old-space-size)";
      worker.on("message", (message) => worker === this.#worker && this.#awaited?.resolve(message));
      worker.on("error", (error: NodeJS.ErrnoException) =>
        fail(error.code === "ERR_WORKER_OUT_OF_MEMORY" ? exceeds(tooBig) : error),
      );
      worker.on("exit", () => fail(new Error("The validation thread has ended.")));
      await this.#next();
      worker.unref();
    } catch (error) {
      throw error instanceof CountersignError ? error : new ThreadUnavailable(messageOf(error));
    }
  }

  #next(): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#awaited = { resolve, reject };
    });
  }
}

function exceeds(what: string): CountersignError {
  return new CountersignError("too_large", `Validating the graph ${what}. Split it, or simplify its conditions.`);
}

export function closing(): CountersignError {
  return new CountersignError("unavailable", "The engine is closing.");
}
