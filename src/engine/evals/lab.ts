import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import type { EngineParts } from "../types.ts";

const MAX_JOBS = 8;

interface Job {
  controller: AbortController;
  ended: Promise<unknown>;
}

/** The experiments and backtests that this process is working, and the parts that their sandboxes are made of. */
export class Lab {
  readonly parts: EngineParts;
  readonly #jobs = new Map<string, Job>();
  #closed = false;

  constructor(parts: EngineParts) {
    this.parts = parts;
  }

  /** Throws at once if there is no room for it. */
  work<T>(id: string, job: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.#closed) throw closing();
    if (this.#jobs.size >= MAX_JOBS) {
      const message = `This process is already working ${MAX_JOBS} experiments and backtests. Let one finish.`;
      throw new CountersignError("rate_limited", message, { retryAfterSeconds: 5 });
    }
    const controller = new AbortController();
    const result = job(controller.signal).finally(() => this.#jobs.delete(id));
    const ended = result.catch((error: unknown) => {
      if (!(error instanceof CountersignError))
        this.parts.logger.error({ id, error: messageOf(error) }, "an evaluation has failed");
    });
    this.#jobs.set(id, { controller, ended });
    return result;
  }

  /** Undefined unless this process is working it. */
  endOf(id: string): Promise<unknown> | undefined {
    return this.#jobs.get(id)?.ended;
  }

  async stop(id: string): Promise<void> {
    this.#jobs.get(id)?.controller.abort(closing());
    await this.endOf(id);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#jobs.keys()].map((id) => this.stop(id)));
  }
}

function closing(): CountersignError {
  return new CountersignError("unavailable", "The evaluation was stopped.");
}
