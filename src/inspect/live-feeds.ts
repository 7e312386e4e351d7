import type { Api } from "../../schemas/api.ts";
import type { Inspector } from "../../schemas/inspect.ts";
import { Feed, type FeedOptions } from "./feed.ts";

/** A run that has been crowded out is sent again from its start when it next moves. */
const MAX_OPEN_FEEDS = 1000;

interface Wiring {
  readerOf(tenant: string): Pick<Api, "runs">;
  onError(error: unknown): void;
}

/** Sends an inspector every run that moves. It reads committed steps afterwards, so it can neither slow nor fail one. */
export class LiveFeeds {
  readonly #inspector: Inspector;
  readonly #options: FeedOptions & Wiring;
  readonly #feeds = new Map<string, Feed>();
  /** The tenant of each root run that has steps to send. */
  readonly #moved = new Map<string, string>();
  #sending: Promise<void> | undefined;

  constructor(inspector: Inspector, options: FeedOptions & Wiring) {
    this.#inspector = inspector;
    this.#options = options;
  }

  moved(tenant: string, rootId: string): void {
    this.#moved.set(rootId, tenant);
    this.#sending ??= this.#send();
  }

  async idle(): Promise<void> {
    await this.#sending;
  }

  async #send(): Promise<void> {
    for (const [rootId, tenant] of this.#moved) {
      this.#moved.delete(rootId);
      const feed =
        this.#feeds.get(rootId) ?? new Feed(this.#options.readerOf(tenant), rootId, this.#inspector, this.#options);
      this.#feeds.delete(rootId);
      await feed.catchUp().catch(this.#options.onError);
      // One that is over is kept too, since word of its last commits may still be on its way.
      this.#feeds.set(rootId, feed);
      const [oldest = ""] = this.#feeds.keys();
      if (this.#feeds.size > MAX_OPEN_FEEDS) this.#feeds.delete(oldest);
    }
    this.#sending = undefined;
  }
}
