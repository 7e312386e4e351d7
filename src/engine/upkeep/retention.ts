import { messageOf } from "../../../schemas/errors.ts";
import type { Core } from "../core.ts";
import { prune } from "./prune.ts";

const FIRST_SWEEP_MS = 60_000;
const SWEEP_MS = 3_600_000;

/** Prunes soon after the start and then every hour. Without a period it does nothing. */
export class Retention {
  readonly #core: Core;
  readonly #stopping = new AbortController();
  #cancelTimer: (() => void) | undefined;
  #sweep: Promise<void> | undefined;

  constructor(core: Core, periodMs: number | undefined) {
    this.#core = core;
    if (periodMs !== undefined) this.#plan(periodMs, FIRST_SWEEP_MS);
  }

  async settle(): Promise<void> {
    await this.#sweep;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#cancelTimer?.();
    await this.#sweep;
  }

  #plan(periodMs: number, delayMs: number): void {
    if (this.#stopping.signal.aborted) return;
    this.#cancelTimer = this.#core.clock.schedule(() => {
      this.#sweep = this.#prune(periodMs).then(() => this.#plan(periodMs, SWEEP_MS));
    }, delayMs);
  }

  async #prune(olderThanMs: number): Promise<void> {
    const { logger } = this.#core;
    try {
      const runs = await prune(this.#core, { olderThanMs, credential: "config", signal: this.#stopping.signal });
      if (runs > 0) logger.info({ runs }, "removed old runs");
    } catch (error) {
      logger.error({ error: messageOf(error) }, "could not remove old runs");
    }
  }
}
