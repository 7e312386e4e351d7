import { pino } from "pino";
import { createEngine } from "../../create-engine.ts";
import type { Logger } from "../../engine/ports/logger.ts";
import type { Engine } from "../../engine/types.ts";
import { type Listener, listen } from "../../server/listen.ts";
import { createOperationsApp } from "../../server/operations-app.ts";
import { databaseOf, readConfig } from "../config.ts";
import { type ConfigOptions, portOf, variable } from "../options.ts";
import { print } from "../output.ts";
import { UsageError } from "../report-error.ts";
import { onStopSignal } from "../stop-signal.ts";

const LOOPBACK = "127.0.0.1";
const ROLES = ["all", "api", "worker"];
const LOG_LEVELS = ["info", "warn", "error", "silent"];

export interface ServeOptions extends ConfigOptions {
  db?: string;
  port?: string;
  host?: string;
  role?: string;
  metricsPort?: string;
  metricsHost?: string;
  demo?: boolean;
}

/** An engine that is ready to be served. */
export interface Deployment {
  engine: Engine;
  host?: string;
  /** What to print once it is listening. */
  welcome?(url: string): string[];
}

export async function serve(options: ServeOptions): Promise<void> {
  const port = portOf(options);
  const role = roleOf(options);
  const metricsPort = options.metricsPort ?? variable("METRICS_PORT");
  const metrics = metricsPort !== undefined && {
    host: options.metricsHost ?? variable("METRICS_HOST") ?? LOOPBACK,
    port: portOf({ port: metricsPort }),
  };
  if (role === "worker" && metrics)
    throw new UsageError("A worker serves its metrics on --port. Leave --metrics-port out.");
  if (role !== "all" && options.demo) throw new UsageError("The demo is one process. Leave --role out.");
  const logger = createLogger();
  const open = options.demo ? (await import("../demo/open.ts")).openDemo : openDeployment;
  const { engine, host = LOOPBACK, welcome } = await open(options, logger);
  const stopped = new Promise<string>(onStopSignal);
  let operations: Listener | undefined;
  try {
    if (metrics) operations = await listen(engine, metrics, createOperationsApp);
    const listener = await listen(engine, { host, port }, role === "worker" ? createOperationsApp : undefined);
    print(
      `listening on ${listener.url}`,
      ...(operations ? [`metrics on ${operations.url}/metrics`] : []),
      ...(welcome?.(listener.url) ?? []),
    );
    logger.info({ signal: await stopped }, "draining");
    await listener.close();
  } finally {
    await engine.close();
    await operations?.close();
  }
  logger.info({}, "stopped");
}

async function openDeployment(options: ServeOptions, logger: Logger): Promise<Deployment> {
  const config = await readConfig(options);
  if (!config) logger.warn({}, "No config was found, so graphs have no tools or models. Name one with --config.");
  const role = roleOf(options);
  const work = role === "all" ? {} : ({ worker: role === "api" ? "none" : "all" } as const);
  const engine = await createEngine({ logger, ...config, ...work, db: databaseOf(options, config) });
  return { engine, host: options.host ?? variable("HOST") };
}

function roleOf(options: ServeOptions): string {
  const role = options.role ?? variable("ROLE") ?? "all";
  if (!ROLES.includes(role)) throw new UsageError(`The role must be one of ${ROLES.join(", ")}, not "${role}".`);
  return role;
}

function createLogger(): Logger {
  const level = variable("LOG_LEVEL") ?? "info";
  if (!LOG_LEVELS.includes(level))
    throw new UsageError(`COUNTERSIGN_LOG_LEVEL must be one of ${LOG_LEVELS.join(", ")}.`);
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, process.stderr);
}
