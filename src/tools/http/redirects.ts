import type { CallFailure, CallResult } from "../../engine/ports/calls.ts";
import { parseHttpUrl } from "./encode.ts";
import type { HttpRequest, HttpResponse } from "./send.ts";

export interface RedirectPolicy {
  /** Whether a redirect may lead to another origin. */
  crossOrigin: boolean;
  send(request: HttpRequest): Promise<CallResult<HttpResponse>>;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Any other header may be a credential, whatever its name. */
const CROSS_ORIGIN_HEADERS = ["accept", "accept-language", "user-agent"];

export function isRead(method: unknown): boolean {
  return method === "GET" || method === "HEAD";
}

/**
 * Sends a request and follows its redirects, without ever repeating a write. `read` turns the last response into the
 * result of the call.
 */
export async function followRedirects<T>(
  first: HttpRequest,
  policy: RedirectPolicy,
  read: (response: HttpResponse) => CallResult<T>,
): Promise<CallResult<T>> {
  let request = first;
  // Servers answer a write that they have carried out with 302 or 303. No failure after that is a definite "no".
  let acted = false;
  for (let redirects = 0; ; redirects++) {
    const fail = (failure: CallFailure): CallFailure => {
      if (acted) {
        const message = `The ${first.method} was redirected, so it may have taken effect. ${failure.message}`;
        return { kind: "unanswered", code: "no_answer", message, retryable: failure.retryable };
      }
      return redirects > 0 && failure.kind === "unsent" ? { ...failure, kind: "refused" } : failure;
    };
    const sent = await policy.send(request);
    if (sent.kind !== "ok") return fail(sent);
    const response = sent.value;
    if (!REDIRECTS.includes(response.status)) {
      const result = read(response);
      return result.kind === "ok" ? result : fail(result);
    }
    acted ||= !isRead(request.method) && (response.status === 302 || response.status === 303);
    const next =
      redirects < MAX_REDIRECTS ? redirected(request, response, policy) : `there were ${MAX_REDIRECTS} already`;
    if (typeof next === "string") {
      const message = `A redirect (${response.status}) was not followed: ${next}. Use the final URL.`;
      return fail({ kind: "refused", code: "redirect_refused", message, retryable: false });
    }
    request = next;
  }
}

/** The next request, or why there is none. */
function redirected(request: HttpRequest, response: HttpResponse, policy: RedirectPolicy): HttpRequest | string {
  const location = response.headers.get("location");
  const url = location === undefined ? undefined : parseHttpUrl(location, request.url);
  if (!url) return "it names no http or https URL";
  if (!isRead(request.method) && response.status !== 303) return `it would repeat a ${request.method}`;
  const sameOrigin = url.origin === request.url.origin;
  if (!sameOrigin && !policy.crossOrigin) return "it leads to another origin";
  if (request.url.protocol === "https:" && url.protocol === "http:") return "it leads from https to http";
  const kept = (name: string): boolean =>
    sameOrigin ? name !== "content-type" && name !== "idempotency-key" : CROSS_ORIGIN_HEADERS.includes(name);
  const headers = new Map([...request.headers].filter(([name]) => kept(name)));
  return { method: request.method === "HEAD" ? "HEAD" : "GET", url, headers };
}
