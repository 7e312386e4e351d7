import { randomUUID } from "node:crypto";
import pg from "pg";
import type { Logger } from "../../engine/ports/logger.ts";
import type { Queue } from "../../engine/ports/records.ts";
import type { Delta, News, Relay } from "../../engine/ports/relay.ts";
import type { Change } from "../../engine/ports/store.ts";
import { clientConfig, type Query, reasonOf } from "./database.ts";

const CHANNEL = "countersign";
const NOTIFY = `SELECT pg_notify('${CHANNEL}', payload) FROM unnest($1::text[]) AS payload`;
/** PostgreSQL takes less than 8,000 bytes, and the envelope needs some. */
const MAX_PAYLOAD_BYTES = 7800;
/** Even if each is escaped, this many fit. */
const MAX_DELTA_CHARACTERS = 1000;
const MAX_UNSENT_DELTAS = 10_000;
const DELTA_DELAY_MS = 50;
const RECONNECT_MS = 500;

/** LISTEN and NOTIFY, on a connection of its own that is made again whenever it is lost. */
export class PostgresRelay implements Relay {
  readonly #id = randomUUID();
  readonly #url: string;
  readonly #query: Query;
  readonly #logger: Logger | undefined;
  readonly #listeners: ((news: News) => void)[] = [];
  readonly #deltas: News[] = [];
  #client: pg.Client | undefined;
  #sent = 0;
  #sending: Promise<unknown> = Promise.resolve();
  #deltaTimer: NodeJS.Timeout | undefined;
  #reconnectTimer: NodeJS.Timeout | undefined;
  #isLost = false;

  constructor(url: string, query: Query, logger: Logger | undefined) {
    this.#url = url;
    this.#query = query;
    this.#logger = logger;
  }

  listen(listener: (news: News) => void): void {
    this.#listeners.push(listener);
  }

  sendDelta(runId: string, { delta, ...source }: Delta): void {
    for (let at = 0; at < delta.length && this.#deltas.length < MAX_UNSENT_DELTAS; at += MAX_DELTA_CHARACTERS) {
      this.#deltas.push({
        kind: "delta",
        runId,
        delta: { ...source, delta: delta.slice(at, at + MAX_DELTA_CHARACTERS) },
      });
    }
    this.#deltaTimer ??= setTimeout(() => {
      this.#deltaTimer = undefined;
      void this.flushDeltas();
    }, DELTA_DELAY_MS);
  }

  /** Tokens belong before the step that ends their call, so a commit waits for this. It never rejects. */
  flushDeltas(): Promise<unknown> {
    if (this.#deltas.length > 0) {
      this.#sending = this.#sending.then(() => this.#notify(this.#query, this.#deltas.splice(0))).catch(() => {});
    }
    return this.#sending;
  }

  /** Inside the transaction of the changes, so that it is heard if and only if they are on disk. */
  announce(query: Query, changes: Change[]): Promise<void> {
    const earliest = new Map<Queue, number>();
    for (const { queue, dueAt } of changes.flatMap(({ putEffects = [] }) => putEffects)) {
      earliest.set(queue, Math.min(dueAt, earliest.get(queue) ?? dueAt));
    }
    return this.#notify(query, [
      ...[...earliest].map(([queue, dueAt]): News => ({ kind: "effect", queue, dueAt })),
      ...changes.flatMap(({ runs = [] }) => runs.map(({ record }): News => ({ kind: "step", runId: record.id }))),
    ]);
  }

  /** Resolves once it is listening, or has failed to and will try again. */
  async connect(): Promise<void> {
    const client = new pg.Client(clientConfig(this.#url));
    this.#client = client;
    client.on("error", (error) => this.#lose(client, error));
    client.on("notification", ({ payload }) => this.#hear(payload));
    try {
      await client.connect();
      await client.query(`LISTEN ${CHANNEL}`);
    } catch (error) {
      return this.#lose(client, error);
    }
    if (!this.#isLost) return;
    this.#isLost = false;
    this.#logger?.info({}, "listening to the database again");
    for (const listener of this.#listeners) listener({ kind: "gap" });
  }

  async close(): Promise<void> {
    clearTimeout(this.#deltaTimer);
    clearTimeout(this.#reconnectTimer);
    const client = this.#client;
    this.#client = undefined;
    await client?.end();
  }

  #lose(client: pg.Client, error: unknown): void {
    if (client !== this.#client) return;
    if (!this.#isLost)
      this.#logger?.warn({ error: reasonOf(error) }, "cannot listen to the database; polling meanwhile");
    this.#isLost = true;
    this.#client = undefined;
    void client.end();
    this.#reconnectTimer = setTimeout(() => void this.connect(), RECONNECT_MS);
  }

  #hear(payload = ""): void {
    let message: { from: string; news: News[] } | null;
    try {
      message = JSON.parse(payload);
    } catch {
      return;
    }
    if (!Array.isArray(message?.news) || message.from === this.#id) return;
    for (const news of message.news) for (const listener of this.#listeners) if (news) listener(news);
  }

  async #notify(query: Query, news: News[]): Promise<void> {
    const parts: string[][] = [];
    let bytes = MAX_PAYLOAD_BYTES;
    for (const text of news.map((each) => JSON.stringify(each))) {
      const size = Buffer.byteLength(text) + 1;
      if (size > MAX_PAYLOAD_BYTES) continue;
      if (bytes + size > MAX_PAYLOAD_BYTES) {
        parts.push([]);
        bytes = 0;
      }
      parts.at(-1)?.push(text);
      bytes += size;
    }
    // Numbered, since PostgreSQL drops a payload that repeats another of its transaction.
    const payloads = parts.map((texts) => `{"from":"${this.#id}","n":${this.#sent++},"news":[${texts}]}`);
    if (payloads.length > 0) await query(NOTIFY, [payloads]);
  }
}
