import Database from "libsql";
import { unavailable } from "../unavailable.ts";
import { sqliteCode } from "./failure.ts";

/** The driver has no other kinds that are safe to bind. A number binds as REAL, which an integer column converts. */
export type Parameter = string | number | null;

/** Waiting inside the driver blocks the event loop, so longer waits are made outside it. */
const BUSY_TIMEOUT_MS = 20;
const PRAGMAS = [
  "synchronous = FULL",
  // Without this, macOS leaves a synced write in the drive's cache.
  "fullfsync = ON",
  `journal_size_limit = ${64 * 1024 * 1024}`,
];

/**
 * One connection with its prepared statements. The driver does not reset a statement that failed: after a BUSY, later
 * writes report success and never commit, and after any error `get` runs with the old parameters. So a failure ends the
 * connection, and the next call opens a new one.
 */
export class Connection {
  readonly #path: string | undefined;
  readonly #statements = new Map<string, Database.Statement<[Parameter[]]>>();
  #database: Database.Database | undefined;
  #closed = false;

  /** Without a path, the database is in memory. */
  constructor(path: string | undefined) {
    this.#path = path;
  }

  /** The first row, as a list of its columns. */
  get<Row extends unknown[]>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.#use(() => this.#prepare(sql, parameters).get(parameters) as Row | undefined);
  }

  all<Row extends unknown[]>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#use(() => this.#prepare(sql, parameters).all(parameters) as Row[]);
  }

  /** The record in the only column of the first row. */
  record<T>(sql: string, ...parameters: Parameter[]): T | undefined {
    const row = this.get<[string]>(sql, ...parameters);
    return row && JSON.parse(row[0]);
  }

  records<T>(sql: string, ...parameters: Parameter[]): T[] {
    return this.all<[string]>(sql, ...parameters).map(([json]) => JSON.parse(json));
  }

  /** Returns how many rows changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.#use(() => this.#prepare(sql, parameters).run(parameters).changes);
  }

  /**
   * Runs statements without keeping them, so a failure leaves none behind and the connection can stay. Locks are taken and
   * commits made this way, since each connection that is ended keeps its files open until the garbage is collected.
   */
  exec(sql: string): void {
    const database = this.#use(() => this.#connect());
    try {
      database.exec(sql);
    } catch (error) {
      this.rollBack();
      throw error;
    }
  }

  /** Returns once the work is on disk. It is synchronous, so no read can see it half done. */
  transaction<T>(work: () => T): T {
    this.exec("BEGIN IMMEDIATE");
    try {
      const result = work();
      this.exec("COMMIT");
      return result;
    } catch (error) {
      this.rollBack();
      throw error;
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#disconnect();
  }

  #use<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      if (sqliteCode(error) !== undefined) {
        // The driver really closes only once its statements are collected, and would keep the lock until then.
        this.rollBack();
        this.#statements.clear();
        if (this.#path !== undefined) this.#disconnect();
      }
      throw error;
    }
  }

  #prepare(sql: string, parameters: Parameter[]): Database.Statement<[Parameter[]]> {
    for (const value of parameters) {
      if (value !== null && typeof value !== "string" && typeof value !== "number") {
        throw new TypeError(`A value of type ${typeof value} cannot be bound in: ${sql}`);
      }
    }
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#connect().prepare<[Parameter[]]>(sql);
      if (statement.reader) statement.raw();
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  #connect(): Database.Database {
    if (this.#database) return this.#database;
    if (this.#closed) throw unavailable("has been closed.");
    try {
      this.#database = new Database(this.#path ?? ":memory:", { timeout: BUSY_TIMEOUT_MS });
    } catch (error) {
      throw unavailable("file cannot be opened. Check that it exists, and its rights.", error);
    }
    this.#database.exec(PRAGMAS.map((pragma) => `PRAGMA ${pragma};`).join(""));
    return this.#database;
  }

  rollBack(): void {
    try {
      if (this.#database?.inTransaction) this.#database.exec("ROLLBACK");
    } catch {
      this.#disconnect();
    }
  }

  #disconnect(): void {
    this.#statements.clear();
    this.#database?.close();
    this.#database = undefined;
  }
}
