import type { Secret } from "../../schemas/config.ts";
import { configError } from "../config/error.ts";
import { readSecret } from "../config/secrets.ts";
import type { SendFailure } from "../engine/ports/channel.ts";
import { retryAfterMs } from "../tools/http/retry-after.ts";
import { type HttpResponse, send } from "../tools/http/send.ts";

const MAX_ANSWER_BYTES = 1024;

/** Knowing such a URL is often all that it takes to post to it, so no error repeats it. */
export function readSecretUrl(secret: Secret, place: string): URL {
  const text = readSecret(secret, place).trim();
  if (/^https?:\/\/[^@/?#]+([/?]|$)/i.test(text) && URL.canParse(text)) return new URL(text);
  throw configError(place, "expected an http or https URL with no user or password.");
}

/** Posts JSON, and follows no redirect. `judge` says what an answer other than 2xx means. */
export async function post(
  { url, body, headers = {} }: { url: URL; body: string; headers?: Record<string, string> },
  signal: AbortSignal,
  judge: (response: HttpResponse) => Pick<SendFailure, "message" | "retryable">,
): Promise<SendFailure | undefined> {
  const allHeaders = new Map(Object.entries({ "content-type": "application/json", ...headers }));
  const result = await send({ method: "POST", url, headers: allHeaders, body }, { signal, maxBytes: MAX_ANSWER_BYTES });
  if (result.kind !== "ok") return { code: result.code, message: result.message, retryable: true };
  const response = result.value;
  if (response.status >= 200 && response.status < 300) return undefined;
  return { code: `http_${response.status}`, ...judge(response), retryAfterMs: retryAfterMs(response.headers) };
}
