import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { link, mkdir, open, readFile, rm } from "node:fs/promises";
import { dirname } from "node:path";
import type { ParsedConfig } from "../../schemas/config.ts";
import { messageOf } from "../../schemas/errors.ts";
import { keyIdOf } from "../engine/audit/seal.ts";
import type { Logger } from "../engine/ports/logger.ts";
import type { Store } from "../engine/ports/store.ts";
import { configError } from "./error.ts";
import { readSecrets } from "./secrets.ts";

/**
 * The keys of the audit chain: the config's, else COUNTERSIGN_AUDIT_KEY, else the one in a file beside the database.
 * `database` is undefined for one in memory.
 */
export async function resolveAuditKeys(
  config: Pick<ParsedConfig, "auditKey">,
  database: string | undefined,
  logger: Logger,
): Promise<[string, ...string[]]> {
  const given = givenAuditKeys(config);
  if (given) return given;
  if (database === undefined) return [randomKey()];

  const file = keyFileOf(database);
  const databaseExisted = existsSync(database);
  let key: string;
  try {
    if (!existsSync(file) && (await createKeyFile(file)) && databaseExisted) {
      logger.warn({ file }, "The database had no audit key, so a new one was made. Older history needs its own key.");
    }
    key = (await readFile(file, "utf8")).trim();
  } catch (error) {
    const fix = "Check the database's folder, or set COUNTERSIGN_AUDIT_KEY.";
    throw configError(file, `the audit key cannot be read or created (${messageOf(error)}). ${fix}`);
  }
  if (key === "") throw configError(file, "the audit key is empty. Restore the file from a backup.");
  return [key];
}

export function keyFileOf(database: string): string {
  return `${database}.audit-key`;
}

/** For a database server. It must not hold the key of its own chain, and its clients share no folder. */
export function sharedAuditKeys(config: Pick<ParsedConfig, "auditKey">): [string, ...string[]] {
  const given = givenAuditKeys(config);
  if (given) return given;
  const fix = "Set COUNTERSIGN_AUDIT_KEY or config.auditKey, to the same secret in every process.";
  throw configError("The audit key", `PostgreSQL needs one to be given. ${fix}`);
}

export function givenAuditKeys(config: Pick<ParsedConfig, "auditKey">): [string, ...string[]] | undefined {
  if (Object.hasOwn(config, "auditKey")) return readSecrets(config.auditKey, "config.auditKey");
  return process.env.COUNTERSIGN_AUDIT_KEY ? [process.env.COUNTERSIGN_AUDIT_KEY] : undefined;
}

/**
 * Refuses keys that the operator gave but that are another database's, or mistyped: whatever they sealed could never be
 * verified. A key in a file is not refused, since that file keeps it.
 */
export async function checkAuditKeys(
  config: Pick<ParsedConfig, "auditKey">,
  keys: string[],
  store: Store,
): Promise<void> {
  if (!Object.hasOwn(config, "auditKey") && !process.env.COUNTERSIGN_AUDIT_KEY) return;
  const [first] = await store.scanHistory({ limit: 1 });
  const seals = first ? [first.seal, await store.lastSeal()] : [];
  if (seals.length === 0 || keys.some((key) => seals.some((seal) => seal?.startsWith(`${keyIdOf(key)}.`)))) return;
  const fix = "Give the database's own key. To change keys, list the new one and then the old one in config.auditKey.";
  throw configError("The audit key", `it is not the one that sealed this database's history. ${fix}`);
}

function randomKey(): string {
  return randomBytes(32).toString("base64url");
}

/** Linking a finished file is atomic and never replaces, so processes that race all read the winner's whole key. */
async function createKeyFile(file: string): Promise<boolean> {
  const draft = `${file}.${randomBytes(6).toString("hex")}`;
  await mkdir(dirname(file), { recursive: true });
  const handle = await open(draft, "wx", 0o600);
  try {
    await handle.writeFile(`${randomKey()}\n`);
    await handle.sync();
    await link(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  } finally {
    await handle.close();
    await rm(draft, { force: true });
  }
  await syncFolder(dirname(file));
  return true;
}

/** The key's name must survive a power cut if the history sealed with it does. */
async function syncFolder(folder: string): Promise<void> {
  if (process.platform === "win32") return;
  const handle = await open(folder, "r");
  await handle.sync().finally(() => handle.close());
}
