import type { CallFailure } from "../engine/ports/calls.ts";

/**
 * Thrown by a tool to say for certain that the call did not take effect. It is not tried again unless `retryable`.
 *
 * @example
 * throw new ToolError("The card was declined.", { code: "card_declined" });
 */
export class ToolError extends Error {
  override readonly name = "ToolError";
  readonly code: string;
  readonly retryable: boolean;

  constructor(message: string, options: { code?: string; retryable?: boolean; cause?: unknown } = {}) {
    super(message, options);
    this.code = options.code ?? "tool_failed";
    this.retryable = options.retryable ?? false;
  }
}

/** Thrown by a tool that cannot tell whether the call took effect. Only an idempotent tool is then called again. */
export class OutcomeUnknownError extends Error {
  override readonly name = "OutcomeUnknownError";
}

const MAX_CAUSES = 32;
const MAX_MESSAGE_LENGTH = 2000;

const NO_ANSWER_NAME = /^OutcomeUnknownError$|Timeout|Abort|ConnectionError|SocketError|^Cancell?edError$/;
const NO_ANSWER_CODE = new RegExp(
  [
    "TIMED?_?OUT|ABORT|DEADLINE_EXCEEDED|CONNECTION_(LOST|CLOSED|ENDED)",
    "^(ECONNRESET|ENETRESET|EPIPE|ERR_CANCELED|ERR_STREAM_PREMATURE_CLOSE|ERR_SOCKET_CLOSED)$",
    "^(ERR_HTTP2_(STREAM|SESSION)_|HPE_|UND_ERR_(SOCKET|DESTROYED|RES_CONTENT_LENGTH_MISMATCH))",
  ].join("|"),
);
/** Several database drivers and SDKs give neither a name nor a code. */
const NO_ANSWER_MESSAGE =
  /\btimed? ?out\b|ETIMEDOUT|ECONNRESET|socket hang up|\bconnection (was |is )?(reset|lost|closed|terminated)/i;

/** What an error that a tool threw says about the call. */
export function failureOfThrown(error: unknown, signal: AbortSignal): CallFailure {
  const causes = causeChain(error);
  // Some libraries throw plain objects.
  const said = causes.length === 0 ? String(error) : causes[0]?.message;
  const message = typeof said === "string" && said !== "" ? said.slice(0, MAX_MESSAGE_LENGTH) : "The tool failed.";
  // By name, because a config file may have imported another copy of this package.
  if (error instanceof Error && error.name === "ToolError") {
    const { code, retryable } = error as Partial<ToolError>;
    return { kind: "refused", code: typeof code === "string" ? code : "tool_failed", message, retryable: !!retryable };
  }
  return signal.aborted || causes.some(showsNoAnswer)
    ? { kind: "unanswered", code: "no_answer", message, retryable: true }
    : { kind: "refused", code: "tool_failed", message, retryable: true };
}

/** An error and the errors behind it, outermost first. */
export function causeChain(error: unknown): Record<string, unknown>[] {
  const chain = new Set<Record<string, unknown>>();
  const add = (item: unknown): void => {
    if (typeof item === "object" && item !== null && chain.size < MAX_CAUSES)
      chain.add(item as Record<string, unknown>);
  };
  add(error);
  for (const { cause, errors } of chain) {
    add(cause);
    if (Array.isArray(errors)) errors.forEach(add);
  }
  return [...chain];
}

function showsNoAnswer(error: Record<string, unknown>): boolean {
  const matches = (pattern: RegExp, value: unknown): boolean => typeof value === "string" && pattern.test(value);
  return (
    matches(NO_ANSWER_NAME, error.name) ||
    matches(NO_ANSWER_NAME, error.constructor?.name) ||
    matches(NO_ANSWER_CODE, error.code) ||
    matches(NO_ANSWER_MESSAGE, error.message) ||
    [error.status, error.statusCode].some((status) => status === 502 || status === 504)
  );
}

/** The call took effect, but what it returned cannot be used. */
export function invalidResult(message: string): CallFailure {
  return { kind: "refused", code: "invalid_result", message, retryable: false };
}
