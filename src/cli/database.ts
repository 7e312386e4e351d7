import { once } from "node:events";
import { existsSync } from "node:fs";
import { CountersignError } from "../../schemas/errors.ts";
import { createEngine } from "../create-engine.ts";
import type { Engine } from "../engine/types.ts";
import { databaseFile } from "../store/open.ts";
import { databaseOf, readConfig } from "./config.ts";
import type { ConfigOptions } from "./options.ts";
import { note } from "./output.ts";
import { onStopSignal } from "./stop-signal.ts";

/** What a command needs of the database and the config. With none of these, it only opens what is there. */
export interface Needs {
  /** A missing database is created: for a dry run, only in memory. */
  creates?: boolean | "in memory";
  /** The config's tools and models, and so their secrets. */
  tools?: boolean;
  /** Only the config's models. */
  models?: boolean;
  /** It can cause calls, which it then makes itself. */
  calls?: boolean;
  /** The config's graphs are published first. */
  graphs?: boolean | "if new";
}

interface Work {
  /** Whether this process makes the calls that the command causes. */
  works: boolean;
  /** Aborts on Ctrl-C. */
  signal: AbortSignal;
}

/** Opens the engine for one command, and closes it once the calls that the command caused have finished. */
export async function withEngine<T>(
  options: ConfigOptions & { db?: string },
  needs: Needs,
  use: (engine: Engine, work: Work) => Promise<T>,
): Promise<T> {
  const config = await readConfig(options);
  const db = databaseOf(options, config);
  const file = databaseFile(db);
  const isMissing = file !== undefined && !existsSync(file);
  if (isMissing && !needs.creates) {
    throw new CountersignError(
      "not_found",
      `There is no database at ${file}. Name one with --db, or a server with --url.`,
    );
  }
  const pretends = isMissing && needs.creates === "in memory";
  if (pretends) note(`There is no database at ${file}, so this is checked against an empty one.`);
  // What is not needed is left out, so that its secrets need not be set.
  const {
    tools,
    mcp,
    models,
    providers,
    http,
    databases,
    collections,
    webhooks,
    schedules,
    oidc,
    graphs,
    ...settings
  } = config ?? {};
  const works = needs.calls === true && config !== undefined;
  const engine = await createEngine({
    ...settings,
    ...((needs.tools || needs.calls) && { tools, mcp, models, providers, http, databases, collections }),
    ...(needs.models && { models, providers }),
    ...((needs.graphs === "if new" ? file === undefined || isMissing : needs.graphs) && { graphs }),
    db: pretends ? ":memory:" : db,
    worker: works ? "own" : "none",
  });
  const interruption = new AbortController();
  if (works) {
    // Dying in the middle of a call would leave its outcome unknown.
    onStopSignal(() => {
      note("Finishing the calls in flight.");
      interruption.abort();
    });
  }
  const interrupted = once(interruption.signal, "abort");
  try {
    const result = await use(engine, { works, signal: interruption.signal });
    if (works) await Promise.race([engine.settle(), interrupted]);
    else if (needs.calls) note("No config was found, so any call that follows is left to a server.");
    return result;
  } finally {
    await engine.close();
  }
}
