import type { Context } from "hono";
import type { OnceOptions } from "../../schemas/api.ts";
import type { Engine } from "../engine/types.ts";
import { authenticate } from "./authenticate.ts";
import { readJson } from "./body.ts";
import { eventStream } from "./event-stream.ts";
import type { Handler } from "./guard.ts";
import { hold } from "./hold.ts";
import { querySchemaOf, readQuery, wholeNumber } from "./query.ts";
import type { RateLimit } from "./rate-limit.ts";
import { json } from "./respond.ts";
import type { Route } from "./route.ts";
import { clearCookie } from "./sign-in/cookies.ts";
import { siteOf } from "./sign-in/site.ts";

export interface Serving {
  engine: Engine;
  rateLimit: RateLimit;
  stopping?: AbortSignal;
}

/** Decodes a request, calls the engine as the credential's owner and encodes the result. Every rule is the engine's. */
export function serveRoute(route: Route, { engine, rateLimit, stopping }: Serving): Handler {
  const querySchema = querySchemaOf(route);
  return async (c, log) => {
    const caller = await authenticate(engine, c);
    const { user, tenant, credential } = caller.principal;
    Object.assign(log, { user, tenant, credential });
    rateLimit(caller.allowance);

    const api = engine.as(caller.principal);
    const params = c.req.param();
    const { wait, ...query } = readQuery(querySchema, c.req.queries());
    if (route.watch && wantsStream(c)) {
      const after = wholeNumber(c.req.header("last-event-id") || "0", "The header Last-Event-ID");
      const held = hold(c.req.raw, stopping);
      const events = await route.watch(api, params, { after, signal: held.signal }).catch((error: unknown) => {
        held.end();
        throw error;
      });
      log.id = params.id;
      return eventStream(c, events, { engine, caller, held });
    }

    const body = route.body && (await readJson(c.req.raw, route.body, engine.limits));
    const held = wait ? hold(c.req.raw, stopping) : undefined;
    const options: OnceOptions = { wait, signal: held?.signal };
    if (route.once) options.idempotencyKey = c.req.header("idempotency-key");
    const result = await route.call(api, { params, query, body, options }).finally(held?.end);
    // Only now is it known to be an id, and not a key pasted in its place.
    log.id = params.id;
    if (route.signsOut && credential.startsWith("session:")) clearCookie(c, siteOf(engine, c), "session");
    if (!route.result) return c.body(null, 204);
    return json(c, result, route.creates && !route.unchanged?.(result) ? 201 : 200);
  };
}

function wantsStream(c: Context): boolean {
  // Hono answers HEAD with the GET handler and drops the body, so nothing would ever end the stream.
  return c.req.method === "GET" && /\btext\/event-stream\b/i.test(c.req.header("accept") ?? "");
}
