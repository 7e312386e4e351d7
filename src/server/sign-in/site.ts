import type { Context } from "hono";
import { basePath } from "hono/route";
import { isPrivateChannel } from "../../../schemas/addresses.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Engine } from "../../engine/types.ts";

/** Where browsers see the app. */
export interface Site {
  origin: string;
  /** Empty, or a path without a closing slash. */
  prefix: string;
}

/** `publicUrl`, or else the address that was asked for. Anyone can send `X-Forwarded-*` headers, so they are not read. */
export function siteOf({ publicUrl }: Engine, c: Context): Site {
  const url = new URL(publicUrl ?? c.req.url);
  if (publicUrl === undefined) url.pathname = basePath(c).replaceAll(";", "%3B");
  return { origin: url.origin, prefix: url.pathname.replace(/\/$/, "") };
}

/** Without `publicUrl`, a session is started only where its cookie is known to be safe on the way. */
export function checkSiteIsKnown({ publicUrl }: Engine, { origin }: Site): void {
  if (publicUrl !== undefined || isPrivateChannel(new URL(origin))) return;
  throw new CountersignError("forbidden", "Signing in beyond loopback needs publicUrl in the server's config.");
}

/** The address of a path within the site. An app that is mounted has its first page at the prefix itself. */
export function addressIn(c: Context, { origin, prefix }: Site, path: string): string {
  return origin + prefix + (basePath(c) === "/" || !prefix ? path : path.replace(/^\/(?=$|[?#])/, ""));
}
