import type { Config } from "../config/types.ts";
import { type ConfigOptions, variable } from "./options.ts";

const DEFAULT_DATABASE = "file:countersign.db";

/** The config that was named, else the one in the working folder, if there is one. */
export async function readConfig(options: ConfigOptions): Promise<Config | undefined> {
  const { findConfig, loadConfig } = await import("../config/load.ts");
  const path = options.config ?? variable("CONFIG") ?? findConfig(process.cwd());
  return path === undefined ? undefined : loadConfig(path);
}

export function databaseOf(options: { db?: string }, config: Config | undefined): string {
  return options.db ?? variable("DB") ?? config?.db ?? DEFAULT_DATABASE;
}

export function tenantOf(options: ConfigOptions): string | undefined {
  return options.tenant ?? variable("TENANT");
}
