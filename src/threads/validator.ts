import { charge, withinAllowance } from "../../schemas/allowance.ts";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import type { Logger } from "../engine/ports/logger.ts";
import type { Validator } from "../engine/ports/validator.ts";
import { performTask, type Task, type TaskName, type TaskOutput } from "../graph/tasks.ts";
import { closing, type ThreadOptions, ThreadUnavailable, ValidationThread } from "./validation-thread.ts";

/** A few hundredths of a second. Starting the thread takes ten times that. */
const INLINE_ALLOWANCE = 200_000;
const WORK_PER_CHARACTER = 6;
const MAX_WAITING_PER_TENANT = 16;
const MAX_WAITING = 64;

interface Waiting {
  task: Task;
  resolve(output: never): void;
  reject(error: unknown): void;
}

/** Does a small task at once, and any other in a thread, one at a time, with tenants taking turns. */
export class ThreadedValidator implements Validator {
  readonly #logger: Logger;
  /** The first tenant is next. */
  readonly #queues = new Map<string, Waiting[]>();
  #thread: ValidationThread | undefined;
  #isWorking = false;
  #isClosed = false;

  constructor(logger: Logger, options: ThreadOptions = {}) {
    this.#logger = logger;
    this.#thread = new ValidationThread(options);
  }

  async perform<Name extends TaskName>(
    task: Task<Name>,
    { tenant, isOwed = false }: { tenant: string; isOwed?: boolean },
  ): Promise<TaskOutput<Name>> {
    const output = withinAllowance(INLINE_ALLOWANCE, () => {
      charge(JSON.stringify(task.input).length * WORK_PER_CHARACTER);
      return performTask(task);
    });
    if (output) return output;
    if (this.#isClosed) throw closing();
    const queue = this.#queues.get(tenant) ?? [];
    if (
      !isOwed &&
      (queue.length >= MAX_WAITING_PER_TENANT || [...this.#queues.values()].flat().length >= MAX_WAITING)
    ) {
      const most = `At most ${MAX_WAITING_PER_TENANT} may for a tenant, and ${MAX_WAITING} in all.`;
      throw new CountersignError("rate_limited", `Too many large graphs are waiting to be validated. ${most}`, {
        retryAfterSeconds: 5,
      });
    }
    return new Promise((resolve, reject) => {
      queue.push({ task, resolve, reject });
      this.#queues.set(tenant, queue);
      if (!this.#isWorking) void this.#work();
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const { reject } of [...this.#queues.values()].flat()) reject(closing());
    this.#queues.clear();
    await this.#thread?.end();
  }

  async #work(): Promise<void> {
    this.#isWorking = true;
    // A map's iterator also visits what is added meanwhile.
    for (const [tenant, queue] of this.#queues) {
      const next = queue.shift();
      if (next) await this.#elsewhere(next.task).then((output) => next.resolve(output as never), next.reject);
      if (this.#queues.delete(tenant) && queue.length > 0) this.#queues.set(tenant, queue);
    }
    this.#isWorking = false;
  }

  async #elsewhere(task: Task): Promise<unknown> {
    try {
      if (this.#thread) return await this.#thread.perform(task);
    } catch (error) {
      if (!(error instanceof ThreadUnavailable)) throw error;
      this.#thread = undefined;
      this.#logger.warn(
        { error: messageOf(error) },
        "The validation thread cannot start, so large graphs will hold up this process. Keep countersign out of the bundle.",
      );
    }
    return performTask(task);
  }
}
