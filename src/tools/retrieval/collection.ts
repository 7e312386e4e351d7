import type { CallResult } from "../../engine/ports/calls.ts";
import type { Logger } from "../../engine/ports/logger.ts";
import type { Embedder } from "../../models/embedder.ts";
import type { SqlPool } from "../sql/pool.ts";
import type { Index } from "./child/index-file.ts";
import type { IndexReport } from "./child/refresh.ts";
import type { Hit } from "./child/search.ts";

export interface CollectionParts {
  name: string;
  /** A function, since an engine in memory makes a folder for its indexes only when one is needed. */
  index: () => Index;
  embedder?: Embedder;
  /** How long after one look at the source a search need not take another. */
  checkEveryMs: number;
  pool: SqlPool;
  logger: Logger;
  /** Aborts when the engine closes. */
  closed: AbortSignal;
}

const REFRESH_TIMEOUT_MS = 3_600_000;
const SEARCH_TIMEOUT_MS = 300_000;
const EMBEDDING_BATCH = 64;

/** Keeps one index current and searches it. All the work is done in the pool's processes. */
export class Collection {
  readonly #parts: CollectionParts;
  #refreshing: Promise<CallResult<IndexReport>> | undefined;
  #freshUntil = 0;
  #warned = new Set<string>();

  constructor(parts: CollectionParts) {
    this.#parts = parts;
  }

  async search(query: string, limit: number, signal: AbortSignal): Promise<CallResult<Hit[]>> {
    const { pool, embedder, index } = this.#parts;
    if (query.trim() === "") return { kind: "ok", value: [] };
    let vector: number[] | undefined;
    for (const isRepeat of [false, true]) {
      if (isRepeat || performance.now() >= this.#freshUntil) {
        const refreshed = await this.refresh();
        if (refreshed.kind !== "ok") return refreshed;
      }
      if (embedder && !vector) {
        const embedded = await embedder.embed([query], signal);
        if (embedded.kind !== "ok") return embedded;
        [vector] = embedded.value;
      }
      const job = { index: index(), query, vector, limit };
      const found = await pool.run("searchIndex", job, { timeoutMs: SEARCH_TIMEOUT_MS, signal });
      if (found.kind !== "ok") return found;
      if (found.value) return { kind: "ok", value: found.value };
    }
    const message = "The index keeps being replaced. Every process on one database needs the same collections.";
    return { kind: "refused", code: "database_unavailable", message, retryable: true };
  }

  /** Searches share a refresh. It outlives one that gives up, or a large index might never be finished. */
  refresh(rebuild = false): Promise<CallResult<IndexReport>> {
    this.#refreshing ??= this.#refresh(rebuild).finally(() => {
      this.#refreshing = undefined;
    });
    return this.#refreshing;
  }

  async #refresh(rebuild: boolean): Promise<CallResult<IndexReport>> {
    const { name, pool, embedder, index, logger, checkEveryMs } = this.#parts;
    const report = await pool.run("refreshIndex", { index: index(), rebuild }, { timeoutMs: REFRESH_TIMEOUT_MS });
    if (report.kind !== "ok") return report;
    for (const reason of report.value.skipped.filter((skipped) => !this.#warned.has(skipped))) {
      logger.warn({ collection: name, reason }, "Part of this collection's source was left out.");
    }
    this.#warned = new Set(report.value.skipped);
    const embedded = embedder && (await this.#embed(embedder));
    if (embedded && embedded.kind !== "ok") return embedded;
    this.#freshUntil = performance.now() + checkEveryMs;
    return report;
  }

  /** Each batch is stored as it comes, so a failure loses nothing that was paid for. */
  async #embed(embedder: Embedder): Promise<CallResult<null>> {
    const { pool, closed } = this.#parts;
    const [index, options] = [this.#parts.index(), { timeoutMs: REFRESH_TIMEOUT_MS }];
    for (let after = ""; ; ) {
      const batch = await pool.run("textsToEmbed", { index, after, limit: EMBEDDING_BATCH }, options);
      if (batch.kind !== "ok") return batch;
      const last = batch.value.at(-1);
      if (!last) return { kind: "ok", value: null };
      const texts = batch.value.map(({ text }) => text);
      const embedded = await embedder.embed(texts, closed);
      if (embedded.kind !== "ok") return embedded;
      const vectors = batch.value.map(({ content }, at) => ({ content, vector: embedded.value[at] ?? [] }));
      const stored = await pool.run("storeVectors", { index, vectors }, options);
      if (stored.kind !== "ok") return stored;
      after = last.content;
    }
  }
}
