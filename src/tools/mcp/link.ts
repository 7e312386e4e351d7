import { once } from "node:events";
import type { Tool as ListedTool } from "@modelcontextprotocol/client";
import { excerpt } from "../../config/redact.ts";
import type { Clock } from "../../engine/ports/clock.ts";
import { connectProblem } from "./failures.ts";
import type { Session } from "./session.ts";
import type { Target } from "./target.ts";

export interface LinkOptions extends Target {
  name: string;
  clock: Clock;
  connectTimeoutMs: number;
  maxMessageBytes: number;
  onListed(tools: ListedTool[]): void;
}

export type Reached = { ok: true; session: Session } | { ok: false; problem: string };

const CLOSED: Reached = { ok: false, problem: "The engine is closing." };

/** Keeps one server within reach: one session at a time, and a new one when that has died. */
export class Link {
  readonly #options: LinkOptions;
  readonly #ending = new Set<Promise<void>>();
  #session: Session | undefined;
  #reaching: Promise<Reached> | undefined;
  #interrupt: (() => void) | undefined;
  #calls = 0;
  #closed = false;

  constructor(options: LinkOptions) {
    this.#options = options;
  }

  /**
   * A session that has just listed its tools, or is in the middle of a call. So a server that has died or forgotten the
   * session is found out before a call is sent, while it is still certain that the call has had no effect.
   */
  async reach(): Promise<Reached> {
    if (this.#calls > 0 && this.#session?.isOpen) return { ok: true, session: this.#session };
    this.#reaching ??= this.#renew().finally(() => {
      this.#reaching = undefined;
    });
    return this.#reaching;
  }

  /** While a call is out, its session is not tested and so not replaced. */
  async during<T>(call: Promise<T>): Promise<T> {
    this.#calls++;
    try {
      return await call;
    } finally {
      this.#calls--;
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#interrupt?.();
    await this.#reaching;
    this.#drop();
    await Promise.all(this.#ending);
  }

  async #renew(): Promise<Reached> {
    const { Session } = await import("./session.ts");
    if (this.#closed) return CLOSED;
    if (this.#session?.isOpen) {
      const kept = await this.#list(this.#session);
      if (kept.ok) return kept;
    }
    this.#drop();
    // Two copies of a server might fight over its files.
    await Promise.all(this.#ending);
    if (this.#closed) return CLOSED;
    this.#session = new Session(this.#options.address, this.#options.maxMessageBytes);
    return this.#list(this.#session);
  }

  async #list(session: Session): Promise<Reached> {
    const { name, clock, connectTimeoutMs, redactError, onListed } = this.#options;
    const deadline = new AbortController();
    const { signal } = deadline;
    this.#interrupt = () => deadline.abort();
    const cancel = clock.schedule(this.#interrupt, connectTimeoutMs);
    const ask = async (): Promise<ListedTool[]> => {
      if (!session.isOpen) await session.connect(signal);
      return session.list(signal);
    };
    let problem = `It did not answer within ${connectTimeoutMs} ms (connectTimeout).`;
    try {
      // Not every part of connecting heeds the signal.
      const tools = await Promise.race([ask(), once(signal, "abort").then(() => undefined)]);
      if (tools) {
        onListed(tools);
        return { ok: true, session };
      }
    } catch (error) {
      if (!signal.aborted) problem = connectProblem(error, redactError);
    } finally {
      cancel();
    }
    this.#drop();
    const complaint = excerpt(session.complaint, redactError);
    if (complaint) problem += ` It wrote: ${complaint}`;
    return { ok: false, problem: `The MCP server "${name}" cannot be reached. ${problem}` };
  }

  #drop(): void {
    const ending = this.#session?.close().finally(() => ending && this.#ending.delete(ending));
    if (ending) this.#ending.add(ending);
    this.#session = undefined;
  }
}
