import { configSchema, type ParsedConfig } from "../schemas/config.ts";
import { durationMs } from "../schemas/duration.ts";
import { messageOf } from "../schemas/errors.ts";
import { parseOrRefuse } from "../schemas/parse.ts";
import { checkAuditKeys, resolveAuditKeys, sharedAuditKeys } from "./config/audit-key.ts";
import { configError } from "./config/error.ts";
import { readExamples } from "./config/examples.ts";
import { publishGraphFiles, readGraphFiles } from "./config/graphs.ts";
import { readSecret } from "./config/secrets.ts";
import { stderrLogger } from "./config/stderr-logger.ts";
import type { Config } from "./config/types.ts";
import { createSealer } from "./engine/audit/seal.ts";
import { assembleEngine } from "./engine/engine.ts";
import { systemClock } from "./engine/ports/clock.ts";
import type { Engine, EngineParts } from "./engine/types.ts";
import { LiveFeeds } from "./inspect/live-feeds.ts";
import { buildModels } from "./models/build.ts";
import { buildProviderPolicy } from "./models/provider-policy.ts";
import { buildChannels } from "./notify/build.ts";
import { buildIdentityProvider } from "./oidc/build.ts";
import { buildSchedules } from "./schedules/build.ts";
import { databaseFile, openStore } from "./store/open.ts";
import { isPostgresUrl } from "./store/postgres/url.ts";
import { ThreadedValidator } from "./threads/validator.ts";
import { closeSources, startSources, type ToolSource, toolsOf } from "./tools/source.ts";
import { buildToolSources } from "./tools/sources.ts";
import { buildWebhooks } from "./webhooks/build.ts";

/**
 * Starts the tool sources, opens the database, starts the worker and publishes the config's graphs. A fault in the
 * config is refused before anything is written.
 *
 * @example
 * const engine = await createEngine({ db: "file:app.db", tools });
 * await engine.as({ user: "u1", roles: ["admin"] }).graphs.publish(graph);
 * await engine.close();
 */
export async function createEngine(given: Config & { db: string }): Promise<Engine> {
  const config = parseOrRefuse(configSchema, given, "config", "invalid_config");
  const enginePath = config.db === undefined ? undefined : databaseFile(config.db);
  const sources = buildToolSources(config, readSecret, { enginePath, logger: given.logger });
  let sourcesClosed: Promise<void> | undefined;
  const endSources = (): Promise<void> => {
    sourcesClosed ??= closeSources(sources, given.logger ?? stderrLogger);
    return sourcesClosed;
  };
  try {
    const engine = await openEngine(given, config, sources);
    return { ...engine, close: () => engine.close().finally(endSources) };
  } catch (error) {
    await endSources();
    throw error;
  }
}

async function openEngine(given: Config, config: ParsedConfig, sources: ToolSource[]): Promise<Engine> {
  if (config.db === undefined) throw configError("config.db", 'say where the data lives, such as "file:app.db".');
  const { clock = systemClock, logger = stderrLogger } = given;
  const tools = toolsOf(sources);
  const models = buildModels(config, readSecret);
  const providers = buildProviderPolicy(config);
  const webhooks = buildWebhooks(config);
  const schedules = await buildSchedules(config);
  const provider = buildIdentityProvider(config, clock, logger);
  const channels = buildChannels(config);
  const graphs = await readGraphFiles(config.graphs, config.limits);
  const observers = config.tracing ? [(await import("./telemetry/spans.ts")).spanObserver()] : [];
  await startSources(sources, { clock, logger });

  const auditKeys = isPostgresUrl(config.db)
    ? sharedAuditKeys(config)
    : await resolveAuditKeys(config, databaseFile(config.db), logger);
  const store = await openStore(config.db, createSealer(auditKeys[0]), logger);
  await checkAuditKeys(config, auditKeys, store).catch(async (error: unknown) => {
    await store.close();
    throw error;
  });
  const { to, state, url: inspectorUrl } = config.inspect;
  const feeds: LiveFeeds | undefined =
    to &&
    new LiveFeeds(to, {
      state,
      readerOf: (tenant) => engine.as({ user: "inspector", tenant, roles: ["auditor"] }),
      onError: (error) => logger.warn({ error: messageOf(error) }, "A run could not be sent to the inspector."),
    });
  const parts: EngineParts = {
    store,
    validator: new ThreadedValidator(logger),
    tools,
    models,
    providers,
    examples: readExamples,
    webhooks,
    schedules,
    channels,
    auditKeys,
    publicUrl: config.publicUrl,
    inspectorUrl,
    onMoved: feeds?.moved.bind(feeds),
    signIn: { provider, sessionLifetimeMs: durationMs(config.sessionLifetime) },
    limits: config.limits,
    clock,
    logger,
    evaluators: new Map(Object.entries(config.evaluators)),
    openScratchStore: () => openStore(":memory:", () => "", logger),
    observers,
    retentionMs: config.retention === undefined ? undefined : durationMs(config.retention),
    worker: config.worker,
    drainTimeoutMs: durationMs(config.drainTimeout),
  };
  const { startSchedules, ...engine } = assembleEngine(parts);
  try {
    await publishGraphFiles(engine, graphs);
    await warnOfUnpublishedGraphs(parts);
    await startSchedules();
  } catch (error) {
    await engine.close();
    throw error;
  }
  if (!feeds) return engine;
  return {
    ...engine,
    settle: () => engine.settle().then(() => feeds.idle()),
    close: () => feeds.idle().then(engine.close),
  };
}

async function warnOfUnpublishedGraphs({ store, webhooks, schedules, logger }: EngineParts): Promise<void> {
  for (const [webhook, { graph, tenant }] of webhooks) {
    if ((await store.currentVersion(tenant, graph)) !== undefined) continue;
    logger.warn({ webhook, graph, tenant }, "This webhook refuses deliveries until its graph is published.");
  }
  for (const [schedule, { graph, tenant }] of schedules) {
    if ((await store.currentVersion(tenant, graph)) !== undefined) continue;
    logger.warn({ schedule, graph, tenant }, "This schedule starts nothing until its graph is published.");
  }
}
