import { type FetchLike, isJSONRPCRequest, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { Agent, fetch, type RequestInit } from "undici";
import { CONNECTION_LOST } from "./failures.ts";
import type { HttpAddress } from "./target.ts";

type Send = StreamableHTTPClientTransport["send"];

const GOODBYE_TIMEOUT_MS = 1000;
/** Resuming asks for the rest of an answer. It never sends the call again. */
const RESUMING = {
  initialReconnectionDelay: 250,
  reconnectionDelayGrowFactor: 2,
  maxReconnectionDelay: 1000,
  maxRetries: 2,
};

/** Streamable HTTP, in which a request ends when its stream does, and its stream when the request does. */
export class HttpTransport extends StreamableHTTPClientTransport {
  /** Each call's signal, by its arguments. The client tells the server of an abort, but leaves the stream open. */
  readonly signals = new WeakMap<object, AbortSignal>();
  readonly #agent: Agent;
  #closing: Promise<void> | undefined;

  constructor({ url, headers }: HttpAddress, maxMessageBytes: number) {
    // A kept connection may be closing as a call is written, which would leave its outcome unknown. The engine has the
    // timeouts.
    const agent = new Agent({ pipelining: 0, headersTimeout: 0, bodyTimeout: 0, maxResponseSize: maxMessageBytes });
    super(new URL(url), { requestInit: { headers }, fetch: fetchThrough(agent), reconnectionOptions: RESUMING });
    this.#agent = agent;
  }

  override async send(...[message, options]: Parameters<Send>): Promise<void> {
    if (!isJSONRPCRequest(message)) return super.send(message, options);
    const { id } = message;
    // Left alone, the client would wait out its timeout. If the answer has come, it ignores this second one.
    const onRequestStreamEnd = (): void =>
      this.onmessage?.({ jsonrpc: "2.0", id, error: { code: CONNECTION_LOST, message: "The connection was lost." } });
    const requestSignal = this.signals.get(message.params?.arguments ?? {});
    return super.send(message, { ...options, requestSignal, onRequestStreamEnd });
  }

  override close(): Promise<void> {
    this.#closing ??= (async () => {
      const late = setTimeout(() => this.#agent.destroy(), GOODBYE_TIMEOUT_MS);
      // A server that is not told keeps the session for a while, which does no harm.
      await this.terminateSession().catch(() => {});
      clearTimeout(late);
      await super.close();
      await this.#agent.destroy();
    })();
    return this.#closing;
  }
}

function fetchThrough(dispatcher: Agent): FetchLike {
  return async (url, init) => {
    // The client would keep a stream open for the server's notifications, and none of those is used.
    if (init?.method === "GET" && !new Headers(init.headers).has("last-event-id")) {
      return new Response(null, { status: 405 });
    }
    return (await fetch(url, { ...(init as RequestInit), dispatcher })) as unknown as Response;
  };
}
