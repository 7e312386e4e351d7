import type { LookupAddress } from "node:dns";
import { pinnedLookup } from "../tools/http/send.ts";
import type { Endpoint } from "./ask.ts";
import { ReplyTooLargeError } from "./failures.ts";

/** Each token travels in an event of a few hundred bytes, so a stream is far larger than its text. */
const STREAM_OVERHEAD = 64;
const MIN_STREAM_BYTES = 1024 * 1024;

/**
 * The `fetch` for one endpoint. It sends only its own headers, because the client adds others from `OPENAI_*` variables
 * whatever the server. It follows no redirect, and ends a response that never would.
 */
export function endpointFetch({ apiKey, addresses, maxReplyBytes }: Endpoint): typeof fetch {
  const headers = {
    "content-type": "application/json",
    "user-agent": "countersign",
    ...(apiKey !== undefined && { authorization: `Bearer ${apiKey.trim()}` }),
  };
  return async (url, init) => {
    const response = await (addresses ? await pinnedFetch(addresses) : fetch)(url, {
      ...init,
      headers,
      redirect: "manual",
    });
    let left = Math.max(maxReplyBytes * STREAM_OVERHEAD, MIN_STREAM_BYTES);
    const bounded = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, controller) {
        left -= chunk.length;
        if (left < 0) throw new ReplyTooLargeError();
        controller.enqueue(chunk);
      },
    });
    return new Response(response.body?.pipeThrough(bounded), { status: response.status, headers: response.headers });
  };
}

/** It keeps no connection, so there is nothing to close afterwards. */
async function pinnedFetch(addresses: LookupAddress[]): Promise<typeof fetch> {
  const undici = await import("undici");
  const dispatcher = new undici.Agent({ pipelining: 0, connect: { lookup: pinnedLookup(addresses) } });
  // Node's own fetch may be of another undici than this agent. The two differ in their types alone.
  const send = undici.fetch as unknown as (url: unknown, init: object) => Promise<Response>;
  return (url, init) => send(url, { ...init, dispatcher });
}
