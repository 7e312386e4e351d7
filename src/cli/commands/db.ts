import { resolve } from "node:path";
import { CountersignError } from "../../../schemas/errors.ts";
import { keyFileOf } from "../../config/audit-key.ts";
import { stderrLogger } from "../../config/stderr-logger.ts";
import type { Config } from "../../config/types.ts";
import { createSealer } from "../../engine/audit/seal.ts";
import { verifyAudit } from "../../engine/audit/verify.ts";
import type { AuditReport } from "../../engine/types.ts";
import { takeBack } from "../../store/libsql/handover.ts";
import { migrate } from "../../store/libsql/migrate.ts";
import { databasePath } from "../../store/libsql/path.ts";
import { openExisting, writeSnapshot } from "../../store/libsql/snapshot.ts";
import { openStore } from "../../store/open.ts";
import { isPostgresUrl } from "../../store/postgres/url.ts";
import { databaseOf, readConfig } from "../config.ts";
import { withEngine } from "../database.ts";
import { givenKeys, keepKeyBeside, keyBeside, refuseOtherKey, requireKeyBeside } from "../key-files.ts";
import { type ConfigOptions, variable } from "../options.ts";
import { note, type OutputOptions, show } from "../output.ts";
import { UsageError } from "../report-error.ts";

type Options = ConfigOptions & OutputOptions & { db?: string };
type Keys = [string, ...string[]];

export async function backup(target: string, options: Options): Promise<void> {
  const [from, file] = [fileOf(options, await readConfig(options), "Back it up with pg_dump"), resolve(target)];
  const key = await keyBeside(from);
  await refuseOtherKey(file, key);
  await writeSnapshot(from, file);
  if (key) await keepKeyBeside(file, key);
  const keyLine = key ? `Its audit key is in ${keyFileOf(file)}.` : "It holds no audit key: keep that too.";
  show(options, { file, auditKeyFile: key ? keyFileOf(file) : null }, [`Backed up to ${file}. ${keyLine}`]);
}

export async function restore(source: string, options: Options & { expect?: string }): Promise<void> {
  const config = await readConfig(options);
  const [from, file] = [resolve(source), fileOf(options, config, "Restore it with pg_restore")];
  const given = givenKeys(config);
  let report: AuditReport | undefined;
  await writeSnapshot(from, file, async (draft) => {
    const keys = given ?? (await requireKeyBeside(from, file));
    if (!given) await refuseOtherKey(file, keys[0]);
    const db = await openExisting(draft);
    try {
      // Here, so that a refusal names the backup and not the draft.
      migrate(db, from);
      takeBack(db);
    } finally {
      db.close();
    }
    report = await verified(draft, keys, options.expect, "Nothing was restored.");
    if (!given) await keepKeyBeside(file, keys[0]);
  });
  show(options, { file, ...report }, [`Restored ${file}. Its history is intact: ${report?.entries} entries.`]);
  note(
    "Calls that were made after the backup can be made again. Start with `serve --role api`, and check the open runs.",
  );
}

export async function copy(options: Options & { to?: string }): Promise<void> {
  const url = options.to ?? variable("TO") ?? "";
  if (!isPostgresUrl(url))
    throw new UsageError("Give --to or COUNTERSIGN_TO, as postgres://USER:PASSWORD@HOST/DATABASE.");
  const config = await readConfig(options);
  const from = fileOf(options, config, "Only a libSQL file can be copied");
  (await openExisting(from)).close();
  const given = givenKeys(config);
  const keys = given ?? (await requireKeyBeside(from));
  const { copyToPostgres } = await import("../../store/copy-to-postgres.ts");
  let shown = "";
  const { rows, head } = await copyToPostgres(from, url, ({ table, copied, total }) => {
    const stage = `${table} ${Math.floor((20 * copied) / total)}`;
    if (stage !== shown)
      note(`${String(Math.floor((100 * copied) / total)).padStart(3)}%  ${copied} of ${total} rows  ${table}`);
    shown = stage;
  });
  note("Verifying the copy.");
  const report = await verified(
    url,
    keys,
    head,
    "The rows have been copied. Check the audit key, and run `audit verify`.",
  );
  show(options, { rows, ...report }, [
    `Copied ${rows} rows. The history is intact: ${report.entries} entries. ${from} is now out of use.`,
    ...(given ? [] : [`Set COUNTERSIGN_AUDIT_KEY to what ${keyFileOf(from)} holds.`]),
  ]);
}

export async function prune(options: Options & { olderThan: string; dryRun?: boolean }): Promise<void> {
  const { olderThan, dryRun } = options;
  const result = await withEngine(options, {}, (engine) => engine.prune({ olderThan, dryRun, credential: "cli" }));
  show(options, result, [
    `${dryRun ? "Would remove" : "Removed"} ${result.runs} ${result.runs === 1 ? "run" : "runs"}.`,
  ]);
}

function fileOf(options: Options, config: Config | undefined, forPostgres: string): string {
  const db = databaseOf(options, config);
  if (isPostgresUrl(db)) throw new UsageError(`The database is PostgreSQL. ${forPostgres}.`);
  const file = databasePath(db);
  if (file === undefined) throw new UsageError("The database is in memory. Name a file with --db.");
  return file;
}

async function verified(db: string, keys: Keys, expect: string | undefined, outcome: string): Promise<AuditReport> {
  const store = await openStore(db, createSealer(keys[0]), stderrLogger);
  const report = await verifyAudit(store, keys, expect).finally(() => store.close());
  if (report.ok) return report;
  const lines = [`The history does not verify. ${outcome}`, ...report.problems.map((problem) => `  ${problem}`)];
  throw new CountersignError("invalid_request", lines.join("\n"));
}
