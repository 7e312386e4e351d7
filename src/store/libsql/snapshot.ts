import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { link, mkdir, open, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import { Connection } from "./connection.ts";
import { retryWhileBusy, sqliteCode } from "./failure.ts";

const LOCK_WAIT_MS = 10_000;
const HAS_LOG = "SELECT 1 FROM sqlite_schema WHERE name = 'countersign_migrations'";

/** A connection to a database that must already be there. It is not migrated. */
export async function openExisting(path: string): Promise<Connection> {
  if (!existsSync(path)) throw new CountersignError("not_found", `There is no database at ${path}.`);
  const db = new Connection(path);
  const isOurs = (): boolean => {
    try {
      return db.get(HAS_LOG) !== undefined;
    } catch (error) {
      if (["SQLITE_NOTADB", "SQLITE_CORRUPT"].includes(sqliteCode(error) ?? "")) return false;
      throw error;
    }
  };
  if (await retryWhileBusy(LOCK_WAIT_MS, isOurs)) return db;
  db.close();
  throw new CountersignError("invalid_request", `${path} is not a database of Countersign, or is damaged.`);
}

/**
 * Writes a database as it is at one moment to a new file, while others go on using it. The file gets its name only once
 * it is whole and `prepare` has accepted it, and never replaces another.
 */
export async function writeSnapshot(
  from: string,
  to: string,
  prepare?: (draft: string) => Promise<void>,
): Promise<void> {
  // A log that was left behind would be applied to the new file.
  const taken = [to, `${to}-wal`].find((path) => existsSync(path));
  if (taken) throw new CountersignError("invalid_request", `${taken} exists. Move it away, or name another file.`);
  const db = await openExisting(from);
  const draft = `${to}.${randomBytes(6).toString("hex")}.partial`;
  try {
    await mkdir(dirname(to), { recursive: true });
    await writeFile(draft, "", { flag: "wx", mode: 0o600 });
    await retryWhileBusy(LOCK_WAIT_MS, () => db.run("VACUUM INTO ?", draft));
    await prepare?.(draft);
    await sync(draft, "r+");
    await link(draft, to);
    if (process.platform !== "win32") await sync(dirname(to), "r");
  } catch (error) {
    if (error instanceof CountersignError) throw error;
    throw new CountersignError("unavailable", `${to} cannot be written: ${messageOf(error)}.`, { cause: error });
  } finally {
    db.close();
    for (const path of [draft, `${draft}-wal`, `${draft}-shm`]) if (existsSync(path)) await rm(path);
  }
}

async function sync(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags);
  await handle.sync().finally(() => handle.close());
}
