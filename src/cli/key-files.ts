import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { configSchema } from "../../schemas/config.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { givenAuditKeys, keyFileOf } from "../config/audit-key.ts";
import { configError } from "../config/error.ts";
import type { Config } from "../config/types.ts";

// Commands that move a database take its audit key along, and never make a new one.

export function givenKeys(config: Config | undefined): [string, ...string[]] | undefined {
  return givenAuditKeys(
    parseOrRefuse(configSchema.pick({ auditKey: true }).loose(), config ?? {}, "config", "invalid_config"),
  );
}

export async function keyBeside(database: string): Promise<string | undefined> {
  const file = keyFileOf(database);
  return existsSync(file) ? (await readFile(file, "utf8")).trim() : undefined;
}

/** The key beside the first of these that has one. */
export async function requireKeyBeside(...databases: [string, ...string[]]): Promise<[string]> {
  for (const database of databases) {
    const key = await keyBeside(database);
    if (key) return [key];
  }
  throw configError(keyFileOf(databases[0]), "there is no audit key. Put it there, or set COUNTERSIGN_AUDIT_KEY.");
}

export async function refuseOtherKey(database: string, key: string | undefined): Promise<void> {
  if (key === undefined || ((await keyBeside(database)) ?? key) === key) return;
  throw configError(keyFileOf(database), "it holds the audit key of another database. Move it away.");
}

export async function keepKeyBeside(database: string, key: string): Promise<void> {
  const file = keyFileOf(database);
  if (!existsSync(file)) await writeFile(file, `${key}\n`, { flag: "wx", mode: 0o600, flush: true });
}
