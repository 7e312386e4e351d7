import { accessSync, constants, mkdirSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import type { Sealer } from "../../engine/ports/records.ts";
import type { Store } from "../../engine/ports/store.ts";
import { Connection } from "./connection.ts";
import { retryWhileBusy } from "./failure.ts";
import { refuseIfHandedOver } from "./handover.ts";
import { migrate } from "./migrate.ts";
import { databasePath } from "./path.ts";
import { createStore } from "./store.ts";
import { WriterThread } from "./writer-thread.ts";

export interface LibsqlOptions {
  /** A path, a `file:` URL or `:memory:`. */
  url: string;
  seal: Sealer;
  /** How long to wait for another process's lock before rejecting with `unavailable`. */
  lockWaitMs?: number;
}

/** Opens a database, creating and migrating it if need be. Several processes may do so at once. */
export async function openLibsqlStore({ url, seal, lockWaitMs = 10_000 }: LibsqlOptions): Promise<Store> {
  const path = databasePath(url);
  if (path !== undefined) ensureFile(path);
  const db = new Connection(path);
  try {
    await retryWhileBusy(lockWaitMs, () => {
      migrate(db, path);
      refuseIfHandedOver(db, path);
    });
  } catch (error) {
    db.close();
    throw error;
  }
  const thread = path && seal.auditKey ? new WriterThread(path, seal.auditKey) : undefined;
  return createStore(db, seal, lockWaitMs, thread);
}

/** SQLite gives its log files the mode of this one. */
function ensureFile(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    try {
      // Never opens a file that exists: closing it would drop this process's locks on it.
      writeFileSync(path, "", { flag: "wx", mode: 0o600 });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    if (!statSync(path).isFile()) throw new Error("it is not a file");
    accessSync(path, constants.R_OK | constants.W_OK);
  } catch (error) {
    const message = `${path} cannot be used as the database: ${messageOf(error)}. Set db to a file that you can write.`;
    throw new CountersignError("invalid_config", message, { cause: error });
  }
}
