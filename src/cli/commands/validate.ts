import type { Validation } from "../../../schemas/diagnostic.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { readConfig, tenantOf } from "../config.ts";
import { connect } from "../connect.ts";
import { diagnosticLines } from "../format.ts";
import type { ConnectionOptions } from "../options.ts";
import { note, show } from "../output.ts";
import { readDocument } from "../read-input.ts";

type Check = (graph: unknown) => Validation | Promise<Validation>;

export async function validate(files: string[], options: ConnectionOptions): Promise<void> {
  if (options.url || options.db) {
    return connect(options, { tools: true }, ({ api }) =>
      report(files, options, (graph) => api.graphs.validate(graph)),
    );
  }
  const { validateGraph } = await import("../../config/check-graph.ts");
  const config = await readConfig(options);
  const check: Check = (graph) => validateGraph(graph, { ...config, tenant: tenantOf(options) });
  await report(files, options, check, config?.limits);
  if (!config && process.exitCode && !options.json) {
    note("No config was found, so no tool or model is known. Name one with --config.");
  }
}

async function report(
  files: string[],
  options: ConnectionOptions,
  check: Check,
  limits?: Partial<Limits>,
): Promise<void> {
  for (const file of files) {
    const { ok, diagnostics } = await readDocument(file, limits).then(check, asValidation);
    show(options, { file, ok, diagnostics }, [`${file}: ${ok ? "ok" : "not valid"}`, ...diagnosticLines(diagnostics)]);
    if (!ok) process.exitCode = 1;
  }
}

/** A file that cannot be read is one more invalid file, not a reason to skip the rest. */
function asValidation(error: unknown): Validation {
  if (!(error instanceof CountersignError)) throw error;
  return { ok: false, diagnostics: [{ severity: "error", code: error.code, message: error.message }] };
}
