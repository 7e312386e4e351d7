import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { extname } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { Context } from "hono";
import { html } from "hono/html";
import { CountersignError } from "../../schemas/errors.ts";
import type { Engine } from "../engine/types.ts";
import type { Handler } from "./guard.ts";

/** Nothing inline, nothing evaluated, nothing from elsewhere, and no string may be parsed as markup. */
const POLICY = [
  "default-src 'none'",
  ...["script", "style", "img", "font", "connect"].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join("; ");

const TYPES = new Map([
  [".js", "text/javascript; charset=utf-8"],
  [".css", "text/css; charset=utf-8"],
  [".svg", "image/svg+xml"],
  [".woff2", "font/woff2"],
]);

type Bytes = Uint8Array<ArrayBuffer>;

/** The first is beside the compiled server. The second serves one that runs from its source. */
const FOLDERS = ["../../console/", "../../dist/console/"].map((path) => new URL(path, import.meta.url));
const assets = new Map<string, { plain: Bytes; gzipped: Bytes }>();

/** The console's page and its files. They hold no data, so they need no credential. */
export function consoleEndpoints(engine: Engine): [method: string, path: string, handler: Handler][] {
  return [
    ["GET", "/", (c) => servePage(c, engine)],
    ["GET", "/console/{file}", serveAsset],
  ];
}

function builtFolder(): URL {
  const folder = FOLDERS.find((candidate) => existsSync(new URL("console/", candidate)));
  if (!folder) throw new CountersignError("not_found", "The console has not been built. Run npm run build.");
  return folder;
}

/** Its addresses are relative, so that they hold behind a proxy that strips a prefix. */
async function servePage(c: Context, { signIn, inspectorUrl }: Engine): Promise<Response> {
  const lastSegment = c.req.path.slice(c.req.path.lastIndexOf("/") + 1);
  const base = lastSegment ? `${encodeURIComponent(lastSegment)}/` : "";
  const settings =
    await html`data-sign-in="${signIn.hasProvider ? "provider" : "link"}" data-inspector="${inspectorUrl}"`;
  const page = (await readFile(new URL("index.html", builtFolder()), "utf8"))
    .replaceAll('="./', `="./${base}`)
    .replace("<html", () => `<html ${settings}`);
  return c.html(page, 200, {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-cache",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
  });
}

async function serveAsset(c: Context): Promise<Response> {
  const name = c.req.param("file") ?? "";
  const { plain, gzipped } = assets.get(name) ?? (await loadAsset(name));
  const takesGzip = /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(c.req.header("accept-encoding") ?? "");
  return c.body(takesGzip ? gzipped : plain, 200, {
    "Content-Type": TYPES.get(extname(name)) ?? "application/octet-stream",
    ...(takesGzip && { "Content-Encoding": "gzip" }),
    Vary: "Accept-Encoding",
    // A file's name holds a digest of its content.
    "Cache-Control": "public, max-age=31536000, immutable",
    "X-Content-Type-Options": "nosniff",
  });
}

async function loadAsset(name: string): Promise<{ plain: Bytes; gzipped: Bytes }> {
  const folder = new URL("console/", builtFolder());
  if (!(await readdir(folder)).includes(name)) {
    throw new CountersignError("not_found", "The console has no such file. Reload the page.");
  }
  const plain = await readFile(new URL(name, folder));
  const asset = { plain, gzipped: await promisify(gzip)(plain) };
  assets.set(name, asset);
  return asset;
}
