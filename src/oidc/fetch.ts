import { isPrivateChannel } from "../../schemas/addresses.ts";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import type { Logger } from "../engine/ports/logger.ts";

const TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 1024 * 1024;

export type ProviderFetch = (url: string, init?: RequestInit) => Promise<Response>;

/** Those who get this are not signed in yet, so the cause goes to the log alone. */
export function providerFault(logger: Logger, cause: string): CountersignError {
  logger.warn({ cause }, "the identity provider cannot be used");
  const message = "The identity provider cannot be used just now. The server's log has the cause.";
  return new CountersignError("unavailable", message);
}

/** The only way to the provider. It follows no redirect, and reads each answer whole within a time and a size. */
export function providerFetch(logger: Logger): ProviderFetch {
  return async (url, init) => {
    const target = new URL(url);
    try {
      if (!isPrivateChannel(target)) throw new Error("it is not an https address");
      const response = await fetch(target, { ...init, redirect: "error", signal: AbortSignal.timeout(TIMEOUT_MS) });
      const body = await readBody(response);
      if (response.status >= 500 || response.status === 429) throw new Error(`status ${response.status}`);
      return new Response(body || null, { status: response.status, headers: response.headers });
    } catch (error) {
      const reason = messageOf(error instanceof Error && error.cause ? error.cause : error);
      throw providerFault(logger, `${target.origin}${target.pathname}: ${reason}`);
    }
  };
}

async function readBody(response: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.byteLength;
    if (size > MAX_ANSWER_BYTES) throw new Error(`the answer is larger than ${MAX_ANSWER_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
