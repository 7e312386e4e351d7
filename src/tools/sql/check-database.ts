import { statSync } from "node:fs";
import { configError } from "../../config/error.ts";
import { type DeclaredDatabase, QUEUE_ALLOWANCE_MS } from "./database.ts";
import type { SqlPool } from "./pool.ts";

/** Refuses a database that is missing, is the engine's own, or lacks what its scope names. */
export async function checkDatabase(
  { path, place, scope }: DeclaredDatabase,
  enginePath: string | undefined,
  pool: SqlPool,
): Promise<void> {
  const identity = identityOf(path);
  if (enginePath !== undefined && (path === enginePath || (identity && identity === identityOf(enginePath)))) {
    const reason = "which holds every tenant's runs and approvals";
    throw configError(`${place}.path`, `this is the engine's own database, ${reason}. Keep your data in another file.`);
  }
  if (!identity) throw configError(`${place}.path`, `there is no file ${path}. Give the path of a SQLite database.`);
  if (!scope) return;
  const answer = await pool.run("checkScope", { path, tables: scope.tables }, { timeoutMs: QUEUE_ALLOWANCE_MS });
  if (answer.kind !== "ok") throw configError(`${place}.scope.tables`, answer.message);
}

/** The same for every name and link of one file. It does not open the file: closing it would drop this process's locks. */
function identityOf(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}
