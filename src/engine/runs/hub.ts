import type { Delta } from "../ports/relay.ts";

type Listener = (delta?: Delta) => void;

/** Tells listeners in this process that a run has committed a step, or that a model is writing. */
export class Hub {
  readonly #listeners = new Map<string, Set<Listener>>();
  #closed = false;

  get closed(): boolean {
    return this.#closed;
  }

  /** Returns the function that ends the subscription. */
  subscribe(runId: string, listener: Listener): () => void {
    const listeners = this.#listeners.get(runId) ?? new Set();
    this.#listeners.set(runId, listeners.add(listener));
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.#listeners.delete(runId);
    };
  }

  publish(runId: string, delta?: Delta): void {
    for (const listener of this.#listeners.get(runId) ?? []) listener(delta);
  }

  publishAll(): void {
    for (const runId of this.#listeners.keys()) this.publish(runId);
  }

  close(): void {
    this.#closed = true;
    this.publishAll();
  }
}
