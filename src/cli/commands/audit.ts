import { withEngine } from "../database.ts";
import type { ConfigOptions } from "../options.ts";
import { type OutputOptions, show } from "../output.ts";

export async function verify(options: ConfigOptions & OutputOptions & { db?: string; expect?: string }): Promise<void> {
  const report = await withEngine(options, {}, (engine) => engine.verifyAudit({ expect: options.expect }));
  const lines = report.ok
    ? [`The history is intact: ${report.entries} entries.`, ...(report.head ? [`head ${report.head}`] : [])]
    : ["The history does not verify.", ...report.problems.map((problem) => `  ${problem}`)];
  show(options, report, lines);
  if (!report.ok) process.exitCode = 1;
}
