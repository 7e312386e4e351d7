import type { Context } from "hono";
import { CountersignError } from "../../../schemas/errors.ts";
import { CSRF_HEADER } from "../../../schemas/sign-in-protocol.ts";
import type { Site } from "./site.ts";

/** Refuses what a browser says comes from another origin. `SameSite` alone would let other subdomains and ports by. */
export function checkSameOrigin(c: Context, site: Site): void {
  const [origin, relation] = [c.req.header("origin"), c.req.header("sec-fetch-site")];
  // Under some referrer policies a page's own form sends the origin "null".
  const originFits = origin === undefined || origin === site.origin || (origin === "null" && relation !== undefined);
  if (originFits && (relation === undefined || relation === "same-origin")) return;
  throw new CountersignError(
    "forbidden",
    `This request does not come from a page of ${site.origin}. If that is not the address that people use, set publicUrl.`,
  );
}

/** The header covers browsers that name no origin, and the origin covers a host app that allows any header by CORS. */
export function checkCookieWrite(c: Context, site: Site): void {
  if (c.req.method === "GET" || c.req.method === "HEAD") return;
  checkSameOrigin(c, site);
  if (c.req.header(CSRF_HEADER)) return;
  throw new CountersignError("forbidden", `A write with a session cookie needs the header "${CSRF_HEADER}: 1".`);
}
