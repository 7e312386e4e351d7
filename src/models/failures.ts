import { messageOf } from "../../schemas/errors.ts";
import { excerpt, type Redact } from "../config/redact.ts";
import type { CallFailure } from "../engine/ports/calls.ts";
import { causeChain } from "../tools/errors.ts";
import { retryAfterMs } from "../tools/http/retry-after.ts";

export class ReplyTooLargeError extends Error {
  constructor(message = "The reply is too large (limit maxResultBytes). Set maxTokens.") {
    super(message);
  }
}

/** A failure that asking again in the same way would not mend. */
export function finalFailure(code: string, message: string): CallFailure {
  return { kind: "refused", code, message, retryable: false };
}

/** What an error from a model's client says about the call. */
export function modelFailure(error: unknown, signal: AbortSignal, redact: Redact): CallFailure {
  if (signal.aborted) return { kind: "unanswered", code: "aborted", message: "The call was stopped.", retryable: true };
  const causes = causeChain(error);
  const tooLarge = causes.find((cause) => cause instanceof ReplyTooLargeError);
  if (tooLarge) return finalFailure("model_reply_too_large", messageOf(tooLarge));
  // LangChain appends a link to its own manual, which does not apply here.
  const said = excerpt(messageOf(error).replace(/Troubleshooting URL: \S+/, ""), redact);
  const { status, headers } = causes.find((cause) => typeof cause.status === "number") ?? {};
  if (typeof status !== "number") {
    const code = causes.find((cause) => typeof cause.code === "string")?.code;
    const message = `The model gave no complete reply: ${said}${code ? ` (${excerpt(String(code), redact)})` : ""}`;
    return { kind: "unanswered", code: "model_unavailable", message, retryable: true };
  }
  const message = `The model's server answered: ${said}`;
  if (status < 500 && status !== 429 && status !== 408) return finalFailure("model_rejected", message);
  return {
    kind: "refused",
    code: status === 429 ? "model_rate_limited" : "model_unavailable",
    message,
    retryable: true,
    retryAfterMs: headers instanceof Headers ? retryAfterMs(headers) : undefined,
  };
}
