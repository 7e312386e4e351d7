import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type MigrationMeta, readMigrationFiles } from "drizzle-orm/migrator";

export function knownMigrations(dialect: "sqlite" | "postgres"): MigrationMeta[] {
  const fromSource = new URL(`../../migrations/${dialect}`, import.meta.url);
  const folder = existsSync(fromSource) ? fromSource : new URL(`../../../migrations/${dialect}`, import.meta.url);
  return readMigrationFiles({ migrationsFolder: fileURLToPath(folder) });
}

/** Those that a database lacks. `applied` are the times of those that it has, in order. */
export function missingMigrations(
  known: MigrationMeta[],
  applied: number[],
  refusal: (reason: string) => Error,
): MigrationMeta[] {
  if (applied.some((createdAt) => known.every(({ folderMillis }) => createdAt > folderMillis))) {
    throw refusal("was written by a newer release of Countersign. Upgrade this one.");
  }
  if (applied.some((createdAt, i) => createdAt !== known[i]?.folderMillis)) {
    throw refusal("was written by a build of Countersign with other tables. Use that build, or a new database.");
  }
  return known.slice(applied.length);
}
