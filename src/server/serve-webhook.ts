import { readBytes } from "./body.ts";
import type { Handler } from "./guard.ts";
import { json } from "./respond.ts";
import type { Serving } from "./serve-route.ts";

export function serveWebhook({ engine, rateLimit }: Serving): Handler {
  return async (c, log) => {
    const name = c.req.param("name") ?? "";
    const delivery = { headers: c.req.raw.headers, body: await readBytes(c.req.raw, engine.limits) };
    // Counting only signed deliveries keeps strangers from using up the sender's allowance.
    const { runId, reply } = await engine.receive(name, delivery, () => {
      log.webhook = name;
      rateLimit(`webhook:${name}`);
    });
    if (runId !== null) log.id = runId;
    return reply.body === null ? c.body(null, reply.status) : json(c, reply.body, reply.status);
  };
}
