import { type Backtest, describeBacktest } from "../../../schemas/backtest.ts";
import { connect } from "../connect.ts";
import { readDraft } from "../dataset-files.ts";
import { inFile } from "../graph-files.ts";
import type { ConnectionOptions } from "../options.ts";
import { note, show } from "../output.ts";
import { table } from "../table.ts";

const DEFAULT_RUNS = 500;
const RUNS_PER_REQUEST = 100;

export async function backtest(
  file: string,
  options: ConnectionOptions & { limit?: number; graphVersion?: number },
): Promise<void> {
  const { limit = DEFAULT_RUNS, graphVersion } = options;
  const graph = await readDraft(file);
  const result = await connect(options, { tools: true }, async ({ api }) => {
    let all: Backtest | undefined;
    do {
      const { runs = [], next, version = graphVersion } = all ?? {};
      const slice = { limit: Math.min(RUNS_PER_REQUEST, limit - runs.length), cursor: next ?? undefined };
      const page = await inFile(file, () => api.backtests.run({ graph, version, ...slice }));
      all = { ...page, runs: [...runs, ...page.runs] };
    } while (all.next !== null && all.runs.length < limit);
    return all;
  });
  const rows = result.runs
    .filter(({ verdict }) => verdict !== "same")
    .map(({ runId, verdict, before, after, changes, reason }) => [
      runId,
      verdict,
      before.ending,
      after?.ending ?? "",
      changes.join(", "),
      reason ?? "",
    ]);
  show(options, result, [
    ...(rows.length > 0 ? [...table([["RUN", "VERDICT", "WAS", "WOULD BE", "CHANGES", ""], ...rows]), ""] : []),
    `Against the runs of ${result.graphId} v${result.version}:`,
    ...describeBacktest(result.runs),
  ]);
  if (result.scope === "own")
    note("Only your own runs were replayed. Other people's take the role operator or auditor.");
}
