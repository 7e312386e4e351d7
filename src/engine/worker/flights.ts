import { messageOf } from "../../../schemas/errors.ts";
import type { Core } from "../core.ts";
import type { CallFailure } from "../ports/calls.ts";
import type { EffectRecord } from "../ports/records.ts";
import type { SentCall } from "../runs/batch.ts";
import { INTERRUPTED } from "../step/results.ts";
import { perform, type Result } from "./perform.ts";

const REPORT_RETRY_MS = 1000;

interface Flight {
  /** Stops waiting for the call. The failure is reported in its place, if one is given. */
  abort(failure?: CallFailure): void;
  landed: Promise<void>;
}

/** The calls that this process is making, each until its result is on disk. */
export class Flights {
  readonly #core: Core;
  readonly #report: (effect: EffectRecord, result: Result) => Promise<unknown>;
  readonly #onLanded: () => void;
  readonly #flights = new Map<string, Flight>();
  readonly #pauses = new Set<() => void>();
  #givenUp = false;

  constructor(core: Core, report: (effect: EffectRecord, result: Result) => Promise<unknown>, onLanded: () => void) {
    this.#core = core;
    this.#report = report;
    this.#onLanded = onLanded;
  }

  get ids(): string[] {
    return [...this.#flights.keys()];
  }

  get size(): number {
    return this.#flights.size;
  }

  has(effectId: string): boolean {
    return this.#flights.has(effectId);
  }

  launch(sent: SentCall): void {
    const { effect } = sent;
    const controller = new AbortController();
    let settle: (result: Result | undefined) => void = () => {};
    const first = new Promise<Result | undefined>((resolve) => {
      settle = resolve;
    });
    let aborted = false;
    let answered = false;
    const abort = (failure?: CallFailure): void => {
      if (answered) return;
      aborted = true;
      settle(failure);
      controller.abort(new DOMException(failure?.message ?? "The run no longer wants this call.", "AbortError"));
    };
    const watched = this.#core.observers.callStarted(sent);
    const { timeoutMs, result } = watched.within(() => perform(this.#core, sent, controller.signal));
    const message = `There was no answer within ${timeoutMs} ms.`;
    const timedOut: CallFailure = { kind: "unanswered", code: "timeout", message, retryable: true };
    const cancelTimeout = this.#core.clock.schedule(() => abort(timedOut), timeoutMs);
    const landed = first.then(async (outcome) => {
      cancelTimeout();
      watched.ended(outcome);
      if (outcome) await this.#deliver(effect, outcome);
      this.#flights.delete(effect.id);
      this.#onLanded();
    });
    result
      .catch(
        (error): Result => ({ kind: "unanswered", code: "call_failed", message: messageOf(error), retryable: false }),
      )
      .then(async (answer) => {
        answered = true;
        settle(answer);
        // A tool that ignores its signal may still answer, which is evidence for the operator.
        if (!aborted || answer.kind !== "ok" || !sent.call.sensitive) return;
        await landed;
        if (!this.#givenUp) await this.#deliver(effect, answer);
      });
    this.#flights.set(effect.id, { abort, landed });
  }

  /** The run has stopped wanting this call, and has already recorded that. */
  abort(effectId: string): void {
    this.#flights.get(effectId)?.abort();
  }

  async landed(): Promise<void> {
    await Promise.all([...this.#flights.values()].map(({ landed }) => landed));
  }

  /** The process is stopping. Calls still out are recorded as interrupted, and nothing is tried a second time. */
  giveUp(): void {
    this.#givenUp = true;
    for (const flight of this.#flights.values()) flight.abort(INTERRUPTED);
    for (const end of this.#pauses) end();
  }

  /** A result is worth keeping: while the store is away it is held, and its lease with it. */
  async #deliver(effect: EffectRecord, result: Result): Promise<void> {
    for (;;) {
      try {
        await this.#report(effect, result);
        return;
      } catch (error) {
        this.#core.logger.error(
          { runId: effect.runId, error: messageOf(error) },
          "could not record the result of a call",
        );
        if (this.#givenUp || (error as { code?: string }).code !== "unavailable") return;
        await this.#pause();
      }
    }
  }

  #pause(): Promise<void> {
    return new Promise((resolve) => {
      const end = (): void => {
        cancel();
        this.#pauses.delete(end);
        resolve();
      };
      const cancel = this.#core.clock.schedule(end, REPORT_RETRY_MS);
      this.#pauses.add(end);
    });
  }
}
