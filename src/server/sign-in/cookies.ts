import { hash } from "node:crypto";
import type { Context } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import type { Site } from "./site.ts";

type Purpose = "session" | "sign_in";

export function readCookie(c: Context, site: Site, purpose: Purpose): string | undefined {
  return getCookie(c, nameOf(site, purpose));
}

/** `Lax`, since people arrive by links in messages and by the provider's redirect. Writes have their own protection. */
export function writeCookie(c: Context, site: Site, purpose: Purpose, value: string, lifetimeMs: number): void {
  setCookie(c, nameOf(site, purpose), value, {
    path: site.prefix || "/",
    httpOnly: true,
    sameSite: "Lax",
    secure: isSecure(site),
    maxAge: Math.max(0, Math.ceil(lifetimeMs / 1000)),
  });
}

export function clearCookie(c: Context, site: Site, purpose: Purpose): void {
  writeCookie(c, site, purpose, "", 0);
}

/**
 * Browsers share cookies between ports and down paths, so each site has names of its own. They let no other subdomain
 * set a `__Host-` cookie, but allow that name only for the path `/`.
 */
function nameOf(site: Site, purpose: Purpose): string {
  const guard = !isSecure(site) ? "" : site.prefix ? "__Secure-" : "__Host-";
  return `${guard}countersign_${purpose}_${hash("sha256", site.origin + site.prefix).slice(0, 8)}`;
}

function isSecure({ origin }: Site): boolean {
  return origin.startsWith("https:");
}
