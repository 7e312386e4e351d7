import type { Diagnostic } from "./diagnostic.ts";

/** Every way in which a command can be refused, with its HTTP status. */
export const ERROR_STATUS = {
  malformed_request: 400,
  unauthenticated: 401,
  invalid_signature: 401,
  forbidden: 403,
  not_eligible: 403,
  self_approval: 403,
  not_found: 404,
  method_not_allowed: 405,
  already_decided: 409,
  stale_request: 409,
  thread_busy: 409,
  claimed: 409,
  stale_draft: 409,
  stale_version: 409,
  already_exists: 409,
  wrong_status: 409,
  key_in_use: 409,
  no_open_run: 409,
  link_expired: 410,
  too_large: 413,
  invalid_request: 422,
  invalid_graph: 422,
  invalid_migration: 422,
  invalid_input: 422,
  invalid_edit: 422,
  invalid_config: 422,
  invalid_file: 422,
  idempotency_mismatch: 422,
  unknown_requester: 422,
  rate_limited: 429,
  internal_error: 500,
  unavailable: 503,
} as const;
export type ErrorCode = keyof typeof ERROR_STATUS;

/** An expected refusal. It has changed nothing. The library, the client and the CLI all throw this. */
export class CountersignError extends Error {
  override readonly name = "CountersignError";
  readonly code: ErrorCode;
  readonly status: number;
  readonly diagnostics?: Diagnostic[];
  readonly retryAfterSeconds?: number;

  constructor(
    code: ErrorCode,
    message: string,
    details: { diagnostics?: Diagnostic[]; retryAfterSeconds?: number; cause?: unknown } = {},
  ) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.status = ERROR_STATUS[code];
    this.diagnostics = details.diagnostics;
    this.retryAfterSeconds = details.retryAfterSeconds;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
