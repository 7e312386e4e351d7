import { setImmediate as nextTurn } from "node:timers/promises";
import type { Sealer } from "../../engine/ports/records.ts";
import { unavailable } from "../unavailable.ts";
import type { Connection } from "./connection.ts";
import { explainFailure, isBusy, pauseAfterBusy } from "./failure.ts";
import { type Result, type Results, type Write, writeGroup } from "./write-group.ts";
import type { WriterThread } from "./writer-thread.ts";

const MAX_GROUP_SIZE = 256;
/** For fewer writes, the way to the thread and back costs more than it saves. */
const MIN_GROUP_FOR_THREAD = 4;

interface Job {
  write: Write;
  resolve(result: Result): void;
  reject(error: unknown): void;
  /** When to stop waiting for the lock. Set when it is first found taken. */
  deadline?: number;
}

/**
 * Group commit: writes that arrive together share a transaction and its fsync. Groups are written one at a time and in
 * order. Under load a thread writes them, while this one prepares the next. Whatever fails there is tried again here.
 */
export class WriteQueue {
  readonly #db: Connection;
  readonly #seal: Sealer;
  readonly #lockWaitMs: number;
  readonly #thread: WriterThread | undefined;
  readonly #jobs: Job[] = [];
  #draining: Promise<void> | undefined;
  #closed = false;
  /** How many of the next jobs get a transaction each, because the group that they were in failed. */
  #suspects = 0;

  constructor(db: Connection, seal: Sealer, lockWaitMs: number, thread: WriterThread | undefined) {
    this.#db = db;
    this.#seal = seal;
    this.#lockWaitMs = lockWaitMs;
    this.#thread = thread;
  }

  /** Resolves once the write is on disk. */
  add<Kind extends Write["kind"]>(write: Write & { kind: Kind }): Promise<Results[Kind]> {
    if (this.#closed) return Promise.reject(unavailable("has been closed."));
    return new Promise((resolve, reject) => {
      this.#jobs.push({ write, resolve: resolve as Job["resolve"], reject });
      this.#draining ??= this.#drain();
    });
  }

  /** Refuses new writes and finishes the others. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#draining;
    await this.#thread?.close();
  }

  async #drain(): Promise<void> {
    let busyCount = 0;
    while (this.#jobs.length > 0) {
      await (busyCount === 0 ? nextTurn() : pauseAfterBusy(busyCount));
      const isWorthAThread = busyCount + this.#suspects === 0 && this.#jobs.length >= MIN_GROUP_FOR_THREAD;
      if (isWorthAThread && this.#thread?.warmUp()) await this.#drainInThread(this.#thread);
      if (this.#jobs.length > 0) busyCount = this.#flush() === "busy" ? busyCount + 1 : 0;
    }
    this.#draining = undefined;
  }

  async #drainInThread(thread: WriterThread): Promise<void> {
    // Callers that were answered together come back together. Halved, one half is served while the other is written.
    let size = Math.max(MIN_GROUP_FOR_THREAD, Math.ceil(this.#jobs.length / 2));
    for (; this.#jobs.length > 0; size = MAX_GROUP_SIZE) {
      const writes = this.#nextWrites(size);
      const results = await thread.write(writes);
      if (results === "not written") return;
      if (results !== "unknown") this.#announce(results);
      else for (const job of this.#take(writes.length)) job.reject(unavailable("did not confirm a write. Try again."));
    }
  }

  #flush(): "busy" | "done" {
    const writes = this.#nextWrites(this.#suspects > 0 ? 1 : MAX_GROUP_SIZE);
    try {
      this.#announce(writeGroup(this.#db, writes, this.#seal));
    } catch (error) {
      if (isBusy(error)) {
        this.#rejectOverdue(error);
        return "busy";
      }
      if (writes.length > 1) this.#suspects = writes.length;
      else this.#take(1)[0]?.reject(explainFailure(error));
    }
    return "done";
  }

  #nextWrites(count: number): Write[] {
    return this.#jobs.slice(0, Math.min(count, MAX_GROUP_SIZE)).map(({ write }) => write);
  }

  #announce(results: Result[]): void {
    for (const [index, job] of this.#take(results.length).entries()) job.resolve(results[index]);
  }

  #rejectOverdue(error: unknown): void {
    const now = performance.now();
    for (const job of this.#jobs) job.deadline ??= now + this.#lockWaitMs;
    const overdue = this.#jobs.findLastIndex(({ deadline = now }) => deadline <= now) + 1;
    for (const job of this.#take(overdue)) job.reject(explainFailure(error));
  }

  #take(count: number): Job[] {
    this.#suspects = Math.max(0, this.#suspects - count);
    return this.#jobs.splice(0, count);
  }
}
