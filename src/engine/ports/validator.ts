import type { Task, TaskName, TaskOutput } from "../../graph/tasks.ts";

/** Where graphs are validated and proved. A task has the same output wherever that is. */
export interface Validator {
  /**
   * Refuses with `too_large` if the task exceeds the limit on time or memory, and with `rate_limited` if too many of the
   * tenant's are waiting. One that `isOwed` to a run is never turned away for that.
   */
  perform<Name extends TaskName>(
    task: Task<Name>,
    ticket: { tenant: string; isOwed?: boolean },
  ): Promise<TaskOutput<Name>>;
  /** Refuses what is under way or waiting with `unavailable`. */
  close(): Promise<void>;
}
