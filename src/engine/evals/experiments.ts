import type { Example } from "../../../schemas/dataset.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { CaseResult, Experiment } from "../../../schemas/experiment.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { type Door, timestamp } from "../api/door.ts";
import type { Item } from "../ports/records.ts";
import { itemId } from "./items.ts";
import { type Bench, runCase } from "./run-case.ts";
import { summarise } from "./summary.ts";

export const EXPERIMENT = "experiment";
export const RESULT = "experiment result";

const HEARTBEAT_MS = 15_000;
/** An experiment that has been silent for this long has lost its process. */
const SILENCE_MS = 4 * HEARTBEAT_MS;

export function experimentOf(door: Door, { value }: Item): Experiment {
  const experiment = value as unknown as Experiment;
  const isSilent = door.clock.now() - Date.parse(experiment.updatedAt) > SILENCE_MS && !door.lab.endOf(experiment.id);
  return experiment.status === "running" && isSilent ? { ...experiment, status: "interrupted" } : experiment;
}

/** Writes an experiment's progress, one commit at a time. */
export class Progress {
  readonly #door: Door;
  #experiment: Experiment;
  #revision = 0;
  #writing: Promise<unknown> = Promise.resolve();

  constructor(door: Door, experiment: Experiment) {
    this.#door = door;
    this.#experiment = experiment;
  }

  /** Refuses once the experiment has been deleted, by any process. */
  write(change: Partial<Experiment>, finished?: { index: number; result: CaseResult }): Promise<void> {
    const { store, actor } = this.#door;
    const { tenant } = actor;
    const written = this.#writing.then(async () => {
      const { id, done } = this.#experiment;
      const next = {
        ...this.#experiment,
        ...change,
        done: done + (finished ? 1 : 0),
        updatedAt: timestamp(this.#door),
      };
      const outcome = await store.commit({
        reviseItems: [{ tenant, kind: EXPERIMENT, id, revision: this.#revision + 1, value: next as JsonObject }],
        putItems: finished && [
          { tenant, kind: RESULT, id: itemId(id, finished.index), revision: 1, value: finished.result },
        ],
      });
      if (outcome === "conflict") throw new CountersignError("not_found", `The experiment ${id} has been deleted.`);
      this.#revision += 1;
      this.#experiment = next;
    });
    this.#writing = written.catch(() => {});
    return written;
  }
}

interface Work {
  cases: { example: Example; repetition: number }[];
  concurrency: number;
  progress: Progress;
}

export async function workExperiment(
  bench: Bench,
  { cases, concurrency, progress }: Work,
  stop: AbortSignal,
): Promise<void> {
  const { clock } = bench.door;
  const failure = new AbortController();
  const signal = AbortSignal.any([stop, failure.signal]);
  const fail = (error: unknown): void => failure.abort(error);
  const beat = (): void => {
    cancelBeat = clock.schedule(beat, HEARTBEAT_MS);
    progress.write({}).catch(fail);
  };
  let cancelBeat = clock.schedule(beat, HEARTBEAT_MS);
  const results: CaseResult[] = [];
  const queue = cases.entries();
  const workQueue = async (): Promise<void> => {
    for (const [index, { example, repetition }] of queue) {
      const result = await runCase(bench, example, repetition, signal);
      signal.throwIfAborted();
      results[index] = result;
      await progress.write({}, { index, result });
    }
  };
  await Promise.all(Array.from({ length: concurrency }, () => workQueue().catch(fail)));
  cancelBeat();
  if (signal.aborted) {
    await progress.write({ status: "interrupted" });
    throw signal.reason;
  }
  await progress.write({
    status: "completed",
    summary: summarise(results, await bench.candidate.plan(), bench),
  });
}
