import { Hono } from "hono";
import type { Engine } from "../engine/types.ts";
import type { AppOptions } from "./app.ts";
import { guard } from "./guard.ts";
import { probeEndpoints } from "./probes.ts";

/**
 * Health, readiness and Prometheus metrics, counted from now on. It asks for no credential and tells of every tenant, so
 * serve it apart from the API.
 */
export async function createOperationsApp(engine: Engine, { stopping }: AppOptions = {}): Promise<Hono> {
  const { METRICS_TYPE, startMetrics } = await import("../telemetry/metrics.ts");
  const scrape = startMetrics(engine);
  const app = new Hono();
  for (const [method, path, handler] of probeEndpoints(engine, stopping))
    app.on(method, path, guard(engine, path, handler));
  return app.get(
    "/metrics",
    guard(engine, "/metrics", async (c) => c.body(await scrape(), 200, { "Content-Type": METRICS_TYPE })),
  );
}
