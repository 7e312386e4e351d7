import type { CallFailure, CallResult } from "../../engine/ports/calls.ts";
import type { JobInput, JobMessage, JobName, JobOutput } from "./jobs.ts";
import { SqlProcess } from "./process.ts";

export interface JobOptions {
  /** Counted from when a process takes the job. */
  timeoutMs: number;
  signal?: AbortSignal;
  /** The job may commit, so nobody knows what came of it if it is cut short. */
  writes?: boolean;
}

const IDLE_MS = 60_000;
const MAX_TIMER_MS = 2 ** 31 - 1;
const NOT_BEGUN: CallFailure = {
  kind: "unsent",
  code: "aborted",
  message: "The call was stopped before it began.",
  retryable: true,
};

/** At most `size` processes, each started when a job needs it and ended after a minute without one. */
export class SqlPool {
  readonly #processes = new Set<SqlProcess>();
  readonly #idle = new Map<SqlProcess, NodeJS.Timeout>();
  readonly #waiting = new Set<(admitted: boolean) => void>();
  #free: number;
  #closed = false;

  constructor(size: number) {
    this.#free = size;
  }

  /** A job that is cut short is answered only once its process has gone. */
  async run<Name extends JobName>(
    name: Name,
    input: JobInput<Name>,
    options: JobOptions,
  ): Promise<CallResult<JobOutput<Name>>> {
    if (!(await this.#admit(options.signal))) return NOT_BEGUN;
    let child: SqlProcess | undefined;
    try {
      if (this.#closed) return NOT_BEGUN;
      child = this.#takeIdle() ?? this.#start();
      const ready = await child.ready;
      if (this.#closed || options.signal?.aborted) return NOT_BEGUN;
      if (!ready) return notStarted(child.complaint);
      return (await perform(child, { name, input }, options)) as CallResult<JobOutput<Name>>;
    } catch (error) {
      if (child) throw error;
      return notStarted(String(error));
    } finally {
      if (child?.alive) this.#rest(child);
      this.#leave();
    }
  }

  /** Ends every process, whatever it is doing. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const answer of this.#waiting) answer(false);
    for (const child of this.#processes) child.kill();
    await Promise.all([...this.#processes].map(({ ended }) => ended));
  }

  #admit(signal: AbortSignal | undefined): boolean | Promise<boolean> {
    if (this.#closed || signal?.aborted) return false;
    if (this.#free > 0) {
      this.#free--;
      return true;
    }
    return new Promise((resolve) => {
      const giveUp = (): void => answer(false);
      const answer = (admitted: boolean): void => {
        this.#waiting.delete(answer);
        signal?.removeEventListener("abort", giveUp);
        resolve(admitted);
      };
      this.#waiting.add(answer);
      signal?.addEventListener("abort", giveUp);
    });
  }

  #leave(): void {
    const [next] = this.#waiting;
    if (next) next(true);
    else this.#free++;
  }

  #start(): SqlProcess {
    const child = new SqlProcess();
    this.#processes.add(child);
    child.ended.then(() => {
      this.#wake(child);
      this.#processes.delete(child);
    });
    return child;
  }

  /** The one used last, so that those which a burst left behind time out. */
  #takeIdle(): SqlProcess | undefined {
    const child = [...this.#idle.keys()].findLast(({ alive }) => alive);
    if (child) this.#wake(child);
    child?.setIdle(false);
    return child;
  }

  #rest(child: SqlProcess): void {
    child.setIdle(true);
    this.#idle.set(child, setTimeout(() => child.kill(), IDLE_MS).unref());
  }

  #wake(child: SqlProcess): void {
    clearTimeout(this.#idle.get(child));
    this.#idle.delete(child);
  }
}

async function perform(child: SqlProcess, job: JobMessage, options: JobOptions): Promise<CallResult<unknown>> {
  const { timeoutMs, signal, writes } = options;
  let cut = { code: "sql_process_ended", message: "The process that ran the SQL ended.", retryable: true };
  const stop = (code: string, message: string, retryable: boolean): void => {
    cut = { code, message, retryable };
    child.kill();
  };
  const abort = (): void => stop("aborted", "The SQL was stopped.", true);
  const advice = writes ? "" : " Make it do less: check its joins, and filter or aggregate sooner.";
  const timer = setTimeout(
    () => stop("sql_timeout", `The SQL was stopped after ${timeoutMs} ms.${advice}`, writes === true),
    Math.min(timeoutMs, MAX_TIMER_MS),
  );
  signal?.addEventListener("abort", abort);
  const answer = await child.ask(job);
  clearTimeout(timer);
  signal?.removeEventListener("abort", abort);
  if (answer && answer.kind !== "ready") return answer;
  return { kind: writes ? "unanswered" : "refused", ...cut };
}

function notStarted(reason: string): CallFailure {
  const message = `No process could be started to run the SQL. ${reason}`.trim();
  return { kind: "unsent", code: "sql_process_ended", message, retryable: true };
}
