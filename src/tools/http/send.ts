import type { LookupAddress } from "node:dns";
import type { LookupFunction } from "node:net";
import type { Client, Dispatcher } from "undici";
import type { HttpMethod } from "../../../schemas/config.ts";
import type { CallResult } from "../../engine/ports/calls.ts";
import { causeChain } from "../errors.ts";

export interface HttpRequest {
  method: HttpMethod;
  url: URL;
  /** By lower-case name. */
  headers: Map<string, string>;
  body?: string;
}

export interface HttpResponse {
  status: number;
  headers: Map<string, string>;
  /** Undefined if it was larger than allowed. */
  body: Buffer | undefined;
}

export interface SendOptions {
  signal: AbortSignal;
  maxBytes: number;
  /** Connect to these, and do not look the host up again. */
  addresses?: LookupAddress[];
}

/**
 * Sends one request, at most once, on a connection of its own. A kept connection may be closing as a request is
 * written, which would leave the outcome unknown; with a new one, a failure to connect proves that nothing was sent.
 */
export async function send(request: HttpRequest, options: SendOptions): Promise<CallResult<HttpResponse>> {
  const { signal, addresses } = options;
  let connected = false;
  let client: Client | undefined;
  try {
    const { Client, buildConnector } = await import("undici");
    signal.throwIfAborted();
    const connector = buildConnector({ signal, ...(addresses && { lookup: pinnedLookup(addresses) }) });
    client = new Client(request.url.origin, {
      // The engine enforces the timeout, through the signal.
      headersTimeout: 0,
      bodyTimeout: 0,
      connect(target, callback) {
        // undici puts a request back in its queue after some socket errors. With no second socket it cannot re-send.
        if (connected) return callback(new Error("The connection was lost."), null);
        connector(target, (...result) => {
          connected = result[0] === null;
          callback(...result);
        });
      },
    });
    const response = await client.request({
      method: request.method,
      path: request.url.pathname + request.url.search,
      headers: [...new Map([["user-agent", "countersign"], ...request.headers])].flat(),
      body: request.body,
      reset: true,
      signal,
    });
    return { kind: "ok", value: await readResponse(response, options.maxBytes) };
  } catch (error) {
    const reason = signal.aborted ? "the call was stopped" : connectionFault(error);
    return connected
      ? { kind: "unanswered", code: "no_answer", message: `No complete answer came (${reason}).`, retryable: true }
      : { kind: "unsent", code: "connection_failed", message: `Nothing was sent (${reason}).`, retryable: true };
  } finally {
    await client?.destroy();
  }
}

/** Only the error's code: its message can name the address, which may have come from a secret. */
export function connectionFault(error: unknown): string {
  const code = causeChain(error).find((cause) => typeof cause.code === "string")?.code;
  return code === undefined ? "the connection failed" : String(code);
}

async function readResponse(response: Dispatcher.ResponseData, maxBytes: number): Promise<HttpResponse> {
  const status = response.statusCode;
  const headers = new Map(Object.entries(response.headers).map(([name, value]) => [name, [value].flat().join(", ")]));
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response.body) {
    size += chunk.length;
    if (size > maxBytes) return { status, headers, body: undefined };
    chunks.push(chunk);
  }
  return { status, headers, body: Buffer.concat(chunks) };
}

export function pinnedLookup(addresses: LookupAddress[]): LookupFunction {
  return (_hostname, { all }, callback) => {
    const [first] = addresses;
    // A socket expects its lookup to answer later, as a real one does.
    queueMicrotask(() => (all || !first ? callback(null, addresses) : callback(null, first.address, first.family)));
  };
}
