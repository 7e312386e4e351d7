import { pino } from "pino";
import { createEngine } from "../../create-engine.ts";
import type { Logger } from "../../engine/ports/logger.ts";
import type { Engine } from "../../engine/types.ts";
import { listen } from "../../server/listen.ts";
import { databaseOf, readConfig } from "../config.ts";
import { type ConfigOptions, portOf, variable } from "../options.ts";
import { print } from "../output.ts";
import { UsageError } from "../report-error.ts";
import { onStopSignal } from "../stop-signal.ts";

const LOOPBACK = "127.0.0.1";
const LOG_LEVELS = ["info", "warn", "error", "silent"];

export interface ServeOptions extends ConfigOptions {
  db?: string;
  port?: string;
  host?: string;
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
  const logger = createLogger();
  const open = options.demo ? (await import("../demo/open.ts")).openDemo : openDeployment;
  const { engine, host = LOOPBACK, welcome } = await open(options, logger);
  const stopped = new Promise<string>(onStopSignal);
  try {
    const listener = await listen(engine, { host, port });
    print(`listening on ${listener.url}`, ...(welcome?.(listener.url) ?? []));
    logger.info({ signal: await stopped }, "draining");
    await listener.close();
  } finally {
    await engine.close();
  }
  logger.info({}, "stopped");
}

async function openDeployment(options: ServeOptions, logger: Logger): Promise<Deployment> {
  const config = await readConfig(options);
  if (!config) logger.warn({}, "No config was found, so graphs have no tools or models. Name one with --config.");
  const engine = await createEngine({ logger, ...config, db: databaseOf(options, config) });
  return { engine, host: options.host ?? variable("HOST") };
}

function createLogger(): Logger {
  const level = variable("LOG_LEVEL") ?? "info";
  if (!LOG_LEVELS.includes(level))
    throw new UsageError(`COUNTERSIGN_LOG_LEVEL must be one of ${LOG_LEVELS.join(", ")}.`);
  const formatters = { level: (label: string): object => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, process.stderr);
}
