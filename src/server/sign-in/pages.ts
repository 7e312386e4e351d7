import { hash } from "node:crypto";
import type { Context } from "hono";
import { html, raw } from "hono/html";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { CountersignError } from "../../../schemas/errors.ts";
import { DEFAULT_TENANT } from "../../../schemas/principal.ts";

type Markup = ReturnType<typeof html>;

const STYLE =
  "body{font:1rem/1.5 system-ui,sans-serif;max-width:28rem;margin:15vh auto;padding:0 1.25rem;overflow-wrap:anywhere}" +
  "h1{font-size:1.4rem}button{font:inherit;padding:.6rem 1.5rem;cursor:pointer}";
const POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${hash("sha256", STYLE, "base64")}'`,
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join("; ");

/** The form posts back to the page's own path, whatever a proxy has put before it. */
export function linkPage(c: Context, holder: { user: string; tenant: string }, token: string): Promise<Response> {
  const where = holder.tenant === DEFAULT_TENANT ? "" : html` in <strong>${holder.tenant}</strong>`;
  const body = html`<p>This link signs you in as <strong>${holder.user}</strong>${where}. It works once.</p>
<form method="post" action="link">
<input type="hidden" name="token" value="${token}">
<button>Sign in</button>
</form>`;
  return page(c, 200, "Sign in to Countersign", body);
}

export function refusalPage(c: Context, error: CountersignError, signInUrl: string | undefined): Promise<Response> {
  if (error.retryAfterSeconds !== undefined) c.header("Retry-After", String(error.retryAfterSeconds));
  const again = signInUrl === undefined ? "" : html`<p><a href="${signInUrl}">Sign in with your account</a></p>`;
  return page(c, error.status, "You are not signed in", html`<p>${error.message}</p>${again}`);
}

async function page(c: Context, status: number, title: string, body: Markup): Promise<Response> {
  c.header("Content-Security-Policy", POLICY);
  c.header("X-Content-Type-Options", "nosniff");
  const document = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="robots" content="noindex">
<title>${title}</title>
<style>${raw(STYLE)}</style>
<main>
<h1>${title}</h1>
${body}
</main>
</html>
`;
  return c.html(await document, status as ContentfulStatusCode);
}
