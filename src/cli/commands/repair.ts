import type { JsonObject } from "../../../schemas/json.ts";
import type { ComparedRun, MigrateRun } from "../../../schemas/repair.ts";
import { migrateRuns } from "../../client/migrate-runs.ts";
import { connect } from "../connect.ts";
import { diagnosticLines } from "../format.ts";
import type { ConnectionOptions, WaitOption } from "../options.ts";
import { note, show } from "../output.ts";
import { readValue } from "../read-input.ts";
import { UsageError } from "../report-error.ts";
import { table } from "../table.ts";
import { showProgress, showRun } from "./runs.ts";

interface MigrateOptions extends ConnectionOptions {
  to: number;
  graph?: string;
  from?: number;
  map?: string[];
  dryRun?: boolean;
}

export async function state(id: string, options: ConnectionOptions & { step?: number }): Promise<void> {
  const { context } = await connect(options, {}, ({ api }) => api.runs.snapshot(id, { step: options.step }));
  const values = (context as JsonObject).state;
  show(options, values, JSON.stringify(values, null, 2).split("\n"));
}

export async function fork(
  id: string,
  options: ConnectionOptions & WaitOption & { step: number; state?: string },
): Promise<void> {
  const changes = await readValue<JsonObject>("--state", options.state);
  await connect(options, { calls: true }, async ({ api, waiting }) => {
    await showProgress(api, await api.runs.fork(id, { step: options.step, state: changes }, waiting), options);
  });
}

export async function correct(
  id: string,
  options: ConnectionOptions & { state: string; comment?: string },
): Promise<void> {
  const changes = (await readValue<JsonObject>("--state", options.state)) ?? {};
  await connect(options, { tools: true }, async ({ api }) => {
    await showRun(api, await api.runs.correct(id, { state: changes, comment: options.comment }), options);
  });
}

export async function compare(leftId: string, rightId: string, options: ConnectionOptions): Promise<void> {
  const comparison = await connect(options, {}, ({ api }) => api.runs.compare(leftId, rightId));
  const { left, right, shared, fields } = comparison;
  const row = (label: string, cell: (side: ComparedRun) => string): string[] => [label, cell(left), cell(right)];
  const rest = Math.max(left.path.length, right.path.length) - shared;
  const lines = table([
    row("", ({ run }) => run.id),
    row("graph", ({ run }) => `${run.graphId}@${run.graphVersion}`),
    row("status", ({ run }) => [run.status, run.outcome ?? run.error?.code ?? ""].join(" ")),
    row(`first ${shared} nodes`, () => "the same"),
    ...Array.from({ length: rest }, (_, index) => row("then", ({ path }) => path[shared + index] ?? "")),
    ...fields.map((field) => [`state.${field.name}`, JSON.stringify(field.left), JSON.stringify(field.right)]),
  ]);
  show(options, comparison, lines);
  if (!options.json && (left.isCut || right.isCut)) note("Only the beginning of each path was compared.");
}

/** Exits with 1 if any run is refused. The others are still moved. */
export async function migrate(runIds: string[], options: MigrateOptions): Promise<void> {
  const { graph, from, to: version, dryRun } = options;
  if ((graph === undefined) === (runIds.length === 0)) throw new UsageError("Name either runs, or a --graph.");
  if (from !== undefined && graph === undefined) throw new UsageError("--from goes with --graph.");
  const migration: MigrateRun = { version, nodes: Object.fromEntries((options.map ?? []).map(renaming)), dryRun };
  const counts = { moved: 0, refused: 0 };
  await connect(options, { tools: true }, async ({ api }) => {
    for await (const result of migrateRuns(api, graph === undefined ? { ids: runIds } : { graph, from }, migration)) {
      const verdict = result.ok ? `${dryRun ? "would move" : "moved"} from version ${result.from}` : "refused";
      show(options, result, [`${result.runId}: ${verdict}`, ...diagnosticLines(result.diagnostics)]);
      counts[result.ok ? "moved" : "refused"]++;
    }
  });
  if (!options.json) note(`${counts.moved} ${dryRun ? "would move" : "moved"}, ${counts.refused} refused.`);
  if (counts.refused > 0) process.exitCode = 1;
}

function renaming(text: string): string[] {
  const ids = text.split("=");
  if (ids.length !== 2 || ids.includes("")) throw new UsageError(`--map takes OLD=NEW, not "${text}".`);
  return ids;
}
