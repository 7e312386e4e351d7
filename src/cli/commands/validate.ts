import type { Validation } from "../../../schemas/diagnostic.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Config } from "../../config/types.ts";
import { readConfig, tenantOf } from "../config.ts";
import { connect } from "../connect.ts";
import { diagnosticLines } from "../format.ts";
import { findChildren, type GraphFile } from "../graph-files.ts";
import type { ConnectionOptions } from "../options.ts";
import { note, show } from "../output.ts";
import { readDocument } from "../read-input.ts";

type Check = (graph: unknown) => Validation | Promise<Validation>;
type Reading = GraphFile & { unreadable?: Validation };

export async function validate(files: string[], options: ConnectionOptions): Promise<void> {
  if (options.url || options.db) {
    return connect(options, { tools: true }, async ({ api }) =>
      report(await readAll(files), options, (graph) => api.graphs.validate(graph)),
    );
  }
  const { validateGraph } = await import("../../config/check-graph.ts");
  const config = await readConfig(options);
  const tenant = tenantOf(options);
  const readings = await readAll(files, config);
  const children = [...(await findChildren(readings, config, tenant)).values()].map(({ graph }) => graph);
  await report(readings, options, (graph) => validateGraph(graph, { ...config, tenant, children }));
  if (!config && process.exitCode && !options.json) {
    note("No config was found, so no tool or model is known. Name one with --config.");
  }
}

/** A file that cannot be read is one more invalid file, not a reason to skip the rest. */
async function readAll(files: string[], config?: Config): Promise<Reading[]> {
  const readings: Reading[] = [];
  for (const file of files) {
    try {
      readings.push({ file, graph: await readDocument(file, config?.limits) });
    } catch (error) {
      if (!(error instanceof CountersignError)) throw error;
      const { code, message } = error;
      const unreadable: Validation = { ok: false, diagnostics: [{ severity: "error", code, message }] };
      readings.push({ file, graph: undefined, unreadable });
    }
  }
  return readings;
}

async function report(readings: Reading[], options: ConnectionOptions, check: Check): Promise<void> {
  for (const { file, graph, unreadable } of readings) {
    const { ok, diagnostics } = unreadable ?? (await check(graph));
    show(options, { file, ok, diagnostics }, [`${file}: ${ok ? "ok" : "not valid"}`, ...diagnosticLines(diagnostics)]);
    if (!ok) process.exitCode = 1;
  }
}
