import pg from "pg";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import { unavailable } from "../unavailable.ts";

const CONNECT_TIMEOUT_MS = 10_000;
/** How long a query may queue for one of the pool's connections, as those of a burst do. */
const QUEUE_TIMEOUT_MS = 60_000;
/** For a server that has gone silent. */
const QUERY_TIMEOUT_MS = 30_000;
/** A process that freezes inside a transaction loses it, so that its locks cannot hold up the others. */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = '5s'; SET LOCAL lock_timeout = '10s';
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;
/** Held by whoever commits changes. The audit chain has one head, so they must take turns in any case. */
export const WRITE_LOCK = "SELECT pg_advisory_xact_lock(1129534286, 1)";

export type Row = Record<string, string | number | null>;
export type Query = <Result = Row>(sql: string, parameters?: unknown[]) => Promise<Result[]>;

export function clientConfig(url: string): pg.ClientConfig {
  const getTypeParser = (oid: number): unknown =>
    oid === pg.types.builtins.INT8 ? Number : pg.types.getTypeParser(oid);
  return {
    connectionString: url,
    application_name: "countersign",
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    types: { getTypeParser } as pg.CustomTypesConfig,
  };
}

/** A pool of connections. One that is lost fails what it was doing with `unavailable`, and is replaced when next needed. */
export class Database {
  readonly #pool: pg.Pool;
  readonly #busy = new Set<Promise<unknown>>();
  #closing: Promise<void> | undefined;
  #failedAt = -Infinity;

  constructor(url: string, options: pg.PoolConfig) {
    // The pool has one setting for the time to connect and the time to queue, so its clients get their own.
    class Client extends pg.Client {
      constructor() {
        super({ ...clientConfig(url), ...options });
      }
    }
    this.#pool = new pg.Pool({ ...options, Client, connectionTimeoutMillis: QUEUE_TIMEOUT_MS });
    // Unheard, the error of a connection that is between two queries would end the process.
    this.#pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
  }

  /** How long ago the server last failed to answer. */
  get steadyForMs(): number {
    return performance.now() - this.#failedAt;
  }

  readonly query: Query = (sql, parameters) => this.session((query) => query(sql, parameters));

  /** If the connection is lost during the commit itself, this rejects although the work may be on disk. */
  transaction<T>(work: (query: Query) => Promise<T>, first = ""): Promise<T> {
    return this.session(async (query) => {
      await query(`${BEGIN}; ${first}`);
      const result = await work(query);
      await query("COMMIT");
      return result;
    });
  }

  /** Lends one connection. After a failure it is ended, which rolls back and frees its locks. */
  session<T>(work: (query: Query) => Promise<T>): Promise<T> {
    if (this.#closing) return Promise.reject(unavailable("has been closed."));
    const done = this.#lend(work)
      .catch((error) => {
        if (isOutage(error)) this.#failedAt = performance.now();
        throw error;
      })
      .finally(() => this.#busy.delete(done));
    this.#busy.add(done);
    return done;
  }

  close(): Promise<void> {
    // An ending pool never answers those who are still waiting for a connection.
    this.#closing ??= Promise.allSettled(this.#busy).then(() => this.#pool.end());
    return this.#closing;
  }

  async #lend<T>(work: (query: Query) => Promise<T>): Promise<T> {
    const client = await this.#pool.connect().catch(explainFailure);
    let failed = true;
    try {
      const result = await work(
        async (sql, parameters) => (await client.query(sql, parameters).catch(explainFailure)).rows,
      );
      failed = false;
      return result;
    } finally {
      client.release(failed);
    }
  }
}

export function isOutage(error: unknown): boolean {
  return error instanceof CountersignError && error.code === "unavailable";
}

/** Bad data and broken constraints are faults of the caller's code, and stay as they are. */
function explainFailure(error: unknown): never {
  const state = error instanceof pg.DatabaseError ? (error.code ?? "") : "";
  if (/^2[123]/.test(state)) throw error;
  if (state === "54000") {
    throw new CountersignError("invalid_request", "A name or key is too long to be indexed. Use a shorter one.");
  }
  // Callers of the API see this, so the server's address and its own words stay in the cause.
  const reason = state || (error as NodeJS.ErrnoException).code || "no answer";
  throw unavailable(`cannot be read or written (${reason}). Try again.`, error);
}

/** The driver's or the server's own words, for the operator. */
export function reasonOf(error: unknown): string {
  const cause = (error instanceof CountersignError && error.cause) || error;
  return messageOf(cause instanceof AggregateError ? cause.errors[0] : cause);
}
