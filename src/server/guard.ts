import { randomUUID } from "node:crypto";
import type { Context } from "hono";
import { CountersignError } from "../../schemas/errors.ts";
import type { Engine } from "../engine/types.ts";
import { problem } from "./respond.ts";

/** A handler adds to `log` what it learns of the caller. Headers, queries and bodies stay out: they can hold secrets. */
export type Handler = (c: Context, log: Record<string, unknown>) => Response | Promise<Response>;

/**
 * Logs a request and turns whatever its handler throws into a problem document. Each handler is wrapped on its own:
 * middleware would also run for the routes of an app that mounts this one.
 */
export function guard({ logger, clock }: Engine, route: string, handler: Handler): (c: Context) => Promise<Response> {
  const refusalOf = (error: unknown, log: Record<string, unknown>): CountersignError => {
    if (error instanceof CountersignError) return error;
    const fault = randomUUID();
    logger.error({ ...log, fault, err: error }, "request failed unexpectedly");
    return new CountersignError(
      "internal_error",
      `The server failed unexpectedly. Its log has the cause, as ${fault}.`,
    );
  };
  return async (c) => {
    const startedAt = clock.now();
    const log: Record<string, unknown> = { method: c.req.method, route };
    let response: Response;
    try {
      response = await handler(c, log);
    } catch (error) {
      const refusal = refusalOf(error, log);
      log.code = refusal.code;
      response = problem(c, refusal);
    }
    logger.info({ ...log, status: response.status, durationMs: clock.now() - startedAt }, "request");
    return response;
  };
}
