import { configSchema } from "../../../schemas/config.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { readSecret } from "../../config/secrets.ts";
import { databaseFile } from "../../store/open.ts";
import { buildDataTools } from "../../tools/data-tools.ts";
import { databaseOf, readConfig } from "../config.ts";
import type { ConfigOptions } from "../options.ts";
import { type OutputOptions, show } from "../output.ts";

type Options = ConfigOptions & OutputOptions & { db?: string; rebuild?: boolean };

/** What was left out is part of the report, so it is not logged as well. */
const SILENT = { info(): void {}, warn(): void {}, error(): void {} };

/** Brings indexes up to date ahead of their first use. It does not open the engine's database. */
export async function index(names: string[], options: Options): Promise<void> {
  const given = await readConfig(options);
  const config = parseOrRefuse(configSchema, given ?? {}, "config", "invalid_config");
  const known = Object.keys(config.collections);
  if (known.length === 0) {
    throw new CountersignError("not_found", "There are no collections. Name a config that has some with --config.");
  }
  for (const name of names.filter((wanted) => !known.includes(wanted))) {
    throw new CountersignError("not_found", `There is no collection "${name}".${didYouMean(name, known)}`);
  }
  const enginePath = databaseFile(databaseOf(options, given));
  if (enginePath === undefined) {
    throw new CountersignError(
      "invalid_config",
      "A database in memory keeps no indexes, nor does PostgreSQL. Name a file with --db.",
    );
  }

  const data = buildDataTools({ ...config, tools: {} }, readSecret, { enginePath, logger: SILENT });
  try {
    await data.check();
    for (const [name, collection] of data.collections) {
      if (names.length > 0 && !names.includes(name)) continue;
      const report = await collection.refresh(options.rebuild);
      if (report.kind === "ok") {
        const { passages, skipped } = report.value;
        const lines = [
          `${name}: ${passages} passage${passages === 1 ? "" : "s"}`,
          ...skipped.map((reason) => `  left out: ${reason}`),
        ];
        show(options, { collection: name, passages, skipped }, lines);
      } else {
        const { code, message } = report;
        show(options, { collection: name, error: { code, message } }, [`${name}: not indexed. ${message}`]);
      }
      if (report.kind !== "ok" || report.value.skipped.length > 0) process.exitCode = 1;
    }
  } finally {
    await data.close();
  }
}
