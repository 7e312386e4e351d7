import type { Json } from "../../../schemas/json.ts";
import { measure } from "../../graph/state/measure.ts";
import { Lru } from "../lru.ts";
import type { Checkpoint, RunRecord } from "../ports/records.ts";
import type { Store } from "../ports/store.ts";
import type { RunDocument, RunState } from "../step/document.ts";
import { type StepBody, stepsBetween } from "./history.ts";
import { applyEdits } from "./patch.ts";

/** A run, and how much history has been written since its last checkpoint. */
export interface LoadedRun extends RunState {
  backlog: { steps: number; bytes: number };
}

const MIN_STEPS_PER_CHECKPOINT = 32;
const HISTORY_PER_CHECKPOINT_BYTE = 4;
/** Room for one run at its limits, and for at most a thousand small ones. */
const CACHE_BYTES = 64 * 1024 * 1024;
const MIN_CACHED_BYTES = 64 * 1024;

/**
 * Loads runs: from the latest checkpoint and the steps after it, or from memory. The run's row is read every time, so
 * what another process has committed is never missed.
 */
export class Documents {
  readonly #store: Store;
  readonly #cache = new Lru<LoadedRun>(CACHE_BYTES);

  constructor(store: Store) {
    this.#store = store;
  }

  async load(tenant: string, id: string): Promise<LoadedRun | undefined> {
    const record = await this.#store.getRun(tenant, id);
    return record && this.complete(record);
  }

  /** The run of a record that has just been read. It may be at a later step than that record. */
  async complete(record: RunRecord): Promise<LoadedRun> {
    const cached = this.#cache.get(record.id);
    if (cached?.record.step === record.step) return cached;
    const { tenant, id, step } = record;
    const checkpoint = step >= MIN_STEPS_PER_CHECKPOINT ? await this.#store.getCheckpoint(tenant, id) : undefined;
    if (checkpoint && checkpoint.step > step) {
      const newer = await this.#store.getRun(tenant, id);
      if (!newer || newer.step < checkpoint.step) throw new Error(`The checkpoint of run ${id} is ahead of the run`);
      return this.complete(newer);
    }
    let document: Json = checkpoint ? JSON.parse(checkpoint.body) : null;
    const backlog = { steps: 0, bytes: 0 };
    for await (const { body } of stepsBetween(this.#store, record, checkpoint?.step ?? 0, step)) {
      document = applyEdits(document, (JSON.parse(body) as StepBody).edits);
      backlog.steps += 1;
      backlog.bytes += body.length;
    }
    const loaded = { record, document: document as unknown as RunDocument, backlog };
    this.remember(loaded);
    return loaded;
  }

  /** Only for runs as they have been committed. */
  remember(run: LoadedRun): void {
    const { record, document, backlog } = run;
    // A document is no larger than its whole history, which spares most runs the measuring.
    const isSmall = backlog.steps === record.step && backlog.bytes <= MIN_CACHED_BYTES;
    this.#cache.set(record.id, run, isSmall ? MIN_CACHED_BYTES : Math.max(MIN_CACHED_BYTES, bytesOf(document)));
  }

  /** The latest record of a run that this process has seen. Another process may have a later one. */
  lastSeen(id: string): RunRecord | undefined {
    return this.#cache.get(id)?.record;
  }
}

/**
 * A checkpoint is written only once it saves reading four times as much history as it takes itself. So both the
 * bytes written and the work of loading stay in proportion to the run, however large its state grows.
 */
export function dueCheckpoint({ record, document, backlog }: LoadedRun): Checkpoint | undefined {
  if (backlog.steps < MIN_STEPS_PER_CHECKPOINT) return undefined;
  if (backlog.bytes < HISTORY_PER_CHECKPOINT_BYTE * bytesOf(document)) return undefined;
  return { runId: record.id, step: record.step, body: JSON.stringify(document) };
}

function bytesOf(document: RunDocument): number {
  return measure(document as unknown as Json).bytes;
}
