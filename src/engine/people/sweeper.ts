import { LEASE_MS } from "../step/dispatch.ts";
import { advanceSweeps, reportSweepFailure, type Sweeping } from "./sweeps.ts";

const POLL_MS = 2000;
const SWEEPS_PER_LEASE = 100;

/** Works the `people` queue of the outbox, a batch at a time. */
export class Sweeper {
  readonly #parts: Sweeping;
  #isWorking: boolean;
  #cancelTimer: (() => void) | undefined;
  #round: Promise<void> | undefined;

  constructor(parts: Sweeping, isWorking: boolean) {
    this.#parts = parts;
    this.#isWorking = isWorking;
    this.#plan();
  }

  async settle(): Promise<void> {
    await this.#round;
    await this.#startRound();
  }

  /** Lets the batch that is under way finish. */
  async stop(): Promise<void> {
    this.#isWorking = false;
    this.#cancelTimer?.();
    await this.#round;
  }

  #plan(): void {
    this.#cancelTimer?.();
    if (this.#isWorking) this.#cancelTimer = this.#parts.clock.schedule(() => void this.#startRound(), POLL_MS);
  }

  #startRound(): Promise<void> {
    this.#round ??= this.#sweep()
      .catch((error) => reportSweepFailure(this.#parts, error))
      .then(() => {
        this.#round = undefined;
        this.#plan();
      });
    return this.#round;
  }

  async #sweep(): Promise<void> {
    const { store, clock } = this.#parts;
    while (this.#isWorking) {
      const sweeps = await store.leaseEffects("people", clock.now(), clock.now() + LEASE_MS, SWEEPS_PER_LEASE);
      if (sweeps.length === 0) return;
      for (const tenant of new Set(sweeps.map((sweep) => sweep.tenant))) {
        const own = sweeps.filter((sweep) => sweep.tenant === tenant);
        if (this.#isWorking) await advanceSweeps(this.#parts, tenant, own);
      }
    }
  }
}
