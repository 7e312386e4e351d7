import { ERASED, type SealedEntry } from "../ports/records.ts";
import type { Store } from "../ports/store.ts";

/** The event that names removed runs, each with its number of steps. This is a stored format. */
export const RUNS_REMOVED = "runs_removed";

interface Removal {
  event: string;
  runs?: { id: string; steps: number }[];
}

/**
 * Accounts for erased entries, whose seals can no longer be computed. They must be the consecutive last steps of a run
 * that a later, sealed entry names as removed, so no other entry can be passed off as one of them.
 */
export class Erasures {
  /** The latest erased step of each run whose removal has not been seen yet. */
  readonly #open = new Map<string, number>();
  readonly #store: Store;
  readonly #report: (problem: string) => void;

  constructor(store: Store, report: (problem: string) => void) {
    this.#store = store;
    this.#report = report;
  }

  /** Takes every entry of a run, in order. Says whether it is an erased one. */
  seeStep({ position, step, body }: SealedEntry, runId: string): boolean {
    const latest = this.#open.get(runId);
    const isErased = body === ERASED;
    // The first may be a later step, if the run was removed while its earlier ones were being read.
    const fits = latest === undefined ? !isErased || step >= 1 : isErased && step === latest + 1;
    if (!fits) this.#report(`Entry ${position} does not fit the erased history of run ${runId}.`);
    if (isErased) this.#open.set(runId, step);
    return isErased;
  }

  /** Takes the events of every entry that belongs to no run. */
  async seeEvents(tenant: string, trace: Removal[]): Promise<void> {
    for (const { id, steps } of trace.flatMap(({ event, runs = [] }) => (event === RUNS_REMOVED ? runs : []))) {
      if (this.#open.get(id) === steps) this.#open.delete(id);
      if (await this.#store.getRun(tenant, id)) this.#report(`Run ${id} was removed, and has been put back.`);
    }
  }

  /** For a run that is missing although this entry of it was whole when it was read. */
  async wasErasedSince({ position }: SealedEntry): Promise<boolean> {
    const [now] = await this.#store.scanHistory({ after: position - 1, limit: 1 });
    return now?.body === ERASED;
  }

  /** Once the whole chain has been read. */
  finish(): void {
    for (const id of this.#open.keys()) this.#report(`History of run ${id} has been erased, but not by retention.`);
  }
}
