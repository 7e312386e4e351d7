import type { Context } from "hono";

/** Links are relative, so that they hold behind a proxy that strips a prefix. */
export function homePage(c: Context): Response {
  const lastSegment = c.req.path.slice(c.req.path.lastIndexOf("/") + 1);
  const base = lastSegment ? `${encodeURIComponent(lastSegment)}/` : "";
  c.header("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'");
  return c.html(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Countersign</title>
<h1>Countersign</h1>
<p>The API is under <code>v1/</code>. Send a key in the header <code>Authorization: Bearer KEY</code>.</p>
<ul>
<li><a href="${base}openapi.json">OpenAPI description</a></li>
<li><a href="${base}healthz">Health</a></li>
</ul>
</html>
`);
}
