import type { Context } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { Decide } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { OpenedLink } from "../../engine/notices/open-link.ts";
import type { Engine } from "../../engine/types.ts";
import { parseForm } from "../../graph/read/form.ts";
import { decodeText } from "../../graph/read/text.ts";
import { readBytes } from "../body.ts";
import type { Handler } from "../guard.ts";
import type { Serving } from "../serve-route.ts";
import { refusalBanner } from "./banner.ts";
import { PAGE_HEADERS } from "./frame.ts";
import { messagePage, requestPage } from "./page.ts";

type Log = Parameters<Handler>[1];

/** The page that a mail's link opens. Scanners and previews fetch links, so nothing but a POST changes anything. */
export function serveLinkPage({ engine, rateLimit }: Serving): Handler {
  return async (c, log) => {
    for (const [name, value] of Object.entries(PAGE_HEADERS)) c.header(name, value);
    const token = c.req.param("token") ?? "";
    try {
      const link = await engine.openLink(token);
      const { user, tenant, credential } = link.principal;
      Object.assign(log, { user, tenant, credential, id: link.request.id });
      rateLimit(credential);
      if (c.req.method === "POST") return await decide(c, log, engine, token, link);
      return await c.html(requestPage(link, engine.clock.now()));
    } catch (error) {
      if (!(error instanceof CountersignError)) throw error;
      log.code = error.code;
      if (error.retryAfterSeconds !== undefined) c.header("Retry-After", String(error.retryAfterSeconds));
      return c.html(messagePage(error.message), error.status as ContentfulStatusCode);
    }
  };
}

async function decide(c: Context, log: Log, engine: Engine, token: string, link: OpenedLink): Promise<Response> {
  const text = decodeText(await readBytes(c.req.raw, engine.limits), "The form", { code: "malformed_request" });
  const form = new Map([...parseForm(text)].map(([name, [first]]) => [name, first]));
  const decision = {
    decision: form.get("decision") as Decide["decision"],
    comment: form.get("comment")?.replaceAll("\r\n", "\n").trim() || undefined,
    // Never left out, which the API would take for "whatever the values are".
    digest: form.get("digest") ?? "",
    onBehalfOf: form.get("onBehalfOf"),
  };
  // The body may have taken minutes to arrive, and it is the roles at the moment of the decision that count.
  const { principal } = await engine.openLink(token);
  try {
    await engine.as(principal).approvals.decide(link.request.id, decision);
  } catch (error) {
    if (!(error instanceof CountersignError)) throw error;
    log.code = error.code;
    const current = await engine.openLink(token);
    const refused = { banner: refusalBanner(error, current, decision.decision), comment: decision.comment };
    return c.html(requestPage(current, engine.clock.now(), refused), error.status as ContentfulStatusCode);
  }
  // Reloading the outcome then sends nothing a second time.
  return c.redirect(`./${token}`, 303);
}
