import { setImmediate as nextTurn } from "node:timers/promises";
import { unavailable } from "../unavailable.ts";
import type { Connection } from "./connection.ts";
import { explainFailure, isBusy, pauseAfterBusy } from "./failure.ts";

const MAX_GROUP_SIZE = 256;
/** A group takes no more writes once it has held the event loop this long. */
const MAX_GROUP_MS = 50;

interface Job {
  /** Does the work, and returns what announces its result. */
  write(): () => void;
  reject(error: unknown): void;
  /** When to stop waiting for the lock. Set when it is first found taken. */
  deadline?: number;
}

/** Group commit: writes that arrive in one turn of the event loop share a transaction and its fsync. */
export class WriteQueue {
  readonly #db: Connection;
  readonly #lockWaitMs: number;
  readonly #jobs: Job[] = [];
  #draining: Promise<void> | undefined;
  #closed = false;
  /** How many of the next jobs get a transaction each, because the group that they were in failed. */
  #suspects = 0;

  constructor(db: Connection, lockWaitMs: number) {
    this.#db = db;
    this.#lockWaitMs = lockWaitMs;
  }

  /** Resolves once the work is on disk. It may be rolled back and run again, so it must change only the database. */
  add<T>(work: () => T): Promise<T> {
    if (this.#closed) return Promise.reject(unavailable("has been closed."));
    return new Promise((resolve, reject) => {
      const write = (): (() => void) => {
        const result = work();
        return () => resolve(result);
      };
      this.#jobs.push({ write, reject });
      this.#draining ??= this.#drain();
    });
  }

  /** Refuses new writes and finishes the others. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#draining;
  }

  async #drain(): Promise<void> {
    let busyCount = 0;
    while (this.#jobs.length > 0) {
      await (busyCount === 0 ? nextTurn() : pauseAfterBusy(busyCount));
      busyCount = this.#flush() === "busy" ? busyCount + 1 : 0;
    }
    this.#draining = undefined;
  }

  #flush(): "busy" | "done" {
    const group = this.#jobs.slice(0, this.#suspects > 0 ? 1 : MAX_GROUP_SIZE);
    try {
      const announcements = this.#db.transaction(() => writeGroup(group));
      this.#take(announcements.length);
      for (const announce of announcements) announce();
    } catch (error) {
      if (isBusy(error)) {
        this.#rejectOverdue(error);
        return "busy";
      }
      if (group.length > 1) this.#suspects = group.length;
      else this.#take(1)[0]?.reject(explainFailure(error));
    }
    return "done";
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

function writeGroup(group: Job[]): (() => void)[] {
  const end = performance.now() + MAX_GROUP_MS;
  const announcements: (() => void)[] = [];
  for (const job of group) {
    announcements.push(job.write());
    if (performance.now() > end) break;
  }
  return announcements;
}
