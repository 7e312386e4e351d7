import { type Context, Hono } from "hono";
import { matchedRoutes } from "hono/route";
import { CountersignError } from "../../schemas/errors.ts";
import { LINK_PATH } from "../../schemas/notification.ts";
import type { Engine } from "../engine/types.ts";
import { consoleEndpoints } from "./console.ts";
import { guard, type Handler } from "./guard.ts";
import { serveLinkPage } from "./link-page/serve.ts";
import { probeEndpoints } from "./probes.ts";
import { createRateLimit } from "./rate-limit.ts";
import { json } from "./respond.ts";
import { ROUTES } from "./routes/index.ts";
import { serveRoute } from "./serve-route.ts";
import { serveWebhook } from "./serve-webhook.ts";
import { signInEndpoints } from "./sign-in/endpoints.ts";

export interface AppOptions {
  /** Abort it when the server stops: waits answer at once, and event streams end. */
  stopping?: AbortSignal;
}

type Endpoint = [method: string, path: string, handler: Handler];

/**
 * The HTTP API as a Hono app, to serve as it is or to mount under any prefix.
 *
 * @example host.route("/approvals", createApp(engine));
 */
export function createApp(engine: Engine, { stopping }: AppOptions = {}): Hono {
  const serving = { engine, stopping, rateLimit: createRateLimit(engine.limits, engine.clock) };
  const endpoints: Endpoint[] = [
    ...ROUTES.map((route): Endpoint => [route.method, route.path, serveRoute(route, serving)]),
    ["POST", "/hooks/{name}", serveWebhook(serving)],
    ...signInEndpoints(engine),
    ...["GET", "POST"].map((method): Endpoint => [method, `${LINK_PATH}{token}`, serveLinkPage(serving)]),
    ...probeEndpoints(engine, stopping),
    ["GET", "/openapi.json", serveOpenApi],
    ...consoleEndpoints(engine),
  ];
  const app = new Hono();
  const refuse = (path: string, handler: Handler): void => {
    const guarded = guard(engine, path, handler);
    app.all(honoPath(path), (c, next) => (hostHasRoute(c) ? next() : guarded(c)));
  };
  for (const [method, path, handler] of endpoints) app.on(method, honoPath(path), guard(engine, path, handler));
  for (const path of new Set(endpoints.map(([, path]) => path))) {
    refuse(path, wrongMethod(endpoints.filter((endpoint) => endpoint[1] === path).map(([method]) => method)));
  }
  // `notFound` does not travel with an app that is mounted.
  refuse("/v1/*", unknownRoute);
  app.notFound(guard(engine, "*", unknownRoute));
  return app;
}

function honoPath(path: string): string {
  return path.replace(/\{(\w+)\}/g, ":$1");
}

/** Whether the app that mounts this one has a later route of its own for the request. */
function hostHasRoute(c: Context): boolean {
  return matchedRoutes(c).some((route, index) => index > c.req.routeIndex && route.method !== "ALL");
}

async function serveOpenApi(c: Context): Promise<Response> {
  const { openApiDocument } = await import("./openapi.ts");
  return json(c, openApiDocument());
}

function wrongMethod(methods: string[]): Handler {
  return (c) => {
    c.header("Allow", (methods.includes("GET") ? [...methods, "HEAD"] : methods).join(", "));
    throw new CountersignError("method_not_allowed", `This route takes ${methods.join(" or ")}, not ${c.req.method}.`);
  };
}

function unknownRoute(c: Context): never {
  const asked = `${c.req.method} ${c.req.path.slice(0, 200)}`;
  throw new CountersignError("not_found", `There is no route ${asked}. openapi.json lists the routes.`);
}
