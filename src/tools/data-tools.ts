import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { ParsedConfig } from "../../schemas/config.ts";
import { configError } from "../config/error.ts";
import type { SecretReader } from "../config/secrets.ts";
import { stderrLogger } from "../config/stderr-logger.ts";
import type { Tool } from "../engine/ports/calls.ts";
import type { Logger } from "../engine/ports/logger.ts";
import type { Collection } from "./retrieval/collection.ts";
import { searchTool } from "./retrieval/search-tool.ts";
import { checkDatabase } from "./sql/check-database.ts";
import { declareDatabase } from "./sql/database.ts";
import { databaseTools } from "./sql/database-tools.ts";
import { SqlPool } from "./sql/pool.ts";
import { statementTool } from "./sql/statement-tool.ts";

/** The tools over the operator's databases and documents, and the processes that they share. */
export interface DataTools {
  tools: Tool[];
  collections: ReadonlyMap<string, Collection>;
  /** Refuses with `invalid_config` what only the files can show to be wrong. It leaves no process running. */
  check(): Promise<void>;
  close(): Promise<void>;
}

export interface DataPlace {
  /** The engine's database, if that is a file. */
  enginePath?: string;
  logger?: Logger;
}

/** Does no I/O. */
export function buildDataTools(
  config: Pick<ParsedConfig, "tools" | "databases" | "collections" | "limits">,
  readSecret: SecretReader,
  { enginePath, logger = stderrLogger }: DataPlace = {},
): DataTools {
  const { limits } = config;
  const pool = new SqlPool(limits.maxSqlProcesses);
  const closing = new AbortController();
  let scratch: string | undefined;
  const indexFile = (collection: string): string => {
    const suffix = `.${encodeURIComponent(collection)}.index`;
    if (enginePath !== undefined) return enginePath + suffix;
    scratch ??= mkdtempSync(join(tmpdir(), "countersign-"));
    return join(scratch, `memory${suffix}`);
  };

  const databases = new Map(
    Object.entries(config.databases).map(([name, database]) => [name, declareDatabase(name, database, limits)]),
  );
  const around = { databases, pool, limits, logger, readSecret, indexFile, closed: closing.signal };
  const statements = Object.entries(config.tools).flatMap(([name, { sql, ...spec }]) =>
    sql ? [statementTool({ ...spec, name, place: `config.tools.${name}` }, sql, around)] : [],
  );
  const searches = Object.entries(config.collections).map(([name, collection]) => {
    return { name, folder: collection.folder, ...searchTool(name, collection, around) };
  });
  const generated = [
    ...[...databases.values()].flatMap((database) => databaseTools(database, pool, limits)),
    ...searches.map(({ tool }) => tool),
  ];
  for (const { name } of generated.filter((tool) => Object.hasOwn(config.tools, tool.name))) {
    throw configError(`config.tools.${name}`, "a database or a collection gives a tool of this name. Rename one.");
  }

  return {
    tools: [...generated, ...statements.map(({ tool }) => tool)],
    collections: new Map(searches.map(({ name, collection }) => [name, collection])),
    async check() {
      for (const { name, folder } of searches) if (folder !== undefined) checkFolder(name, folder);
      const checking = new SqlPool(1);
      try {
        for (const database of databases.values()) await checkDatabase(database, enginePath, checking);
        for (const statement of statements) await statement.check(checking);
      } finally {
        await checking.close();
      }
    },
    async close() {
      closing.abort();
      await pool.close();
      if (scratch !== undefined) rmSync(scratch, { recursive: true, force: true });
    },
  };
}

function checkFolder(collection: string, folder: string): void {
  try {
    if (statSync(folder).isDirectory()) return;
  } catch {
    // Refused below.
  }
  throw configError(`config.collections.${collection}.folder`, `there is no folder ${folder} that can be read.`);
}
