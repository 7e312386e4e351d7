import { STATUS_CODES } from "node:http";
import type { Context } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { CountersignError } from "../../schemas/errors.ts";
import type { Problem } from "../../schemas/problem.ts";

/** The closing newline keeps a shell's prompt off the answer. */
export function json(c: Context, value: unknown, status = 200, contentType = "application/json"): Response {
  return c.body(`${JSON.stringify(value)}\n`, status as ContentfulStatusCode, {
    "Content-Type": contentType,
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
  });
}

export function problem(c: Context, error: CountersignError): Response {
  if (error.code === "unauthenticated") c.header("WWW-Authenticate", "Bearer");
  if (error.retryAfterSeconds !== undefined) c.header("Retry-After", String(Math.ceil(error.retryAfterSeconds)));
  const document: Problem = {
    // With this type, RFC 9457 wants the status phrase as the title. Programs tell problems apart by `code`.
    type: "about:blank",
    title: STATUS_CODES[error.status] ?? "Error",
    status: error.status,
    detail: error.message,
    code: error.code,
    diagnostics: error.diagnostics,
  };
  return json(c, document, error.status, "application/problem+json");
}
