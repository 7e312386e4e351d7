import { CountersignError } from "../../../schemas/errors.ts";
import { connect } from "../connect.ts";
import { diagnosticLines } from "../format.ts";
import type { ConnectionOptions } from "../options.ts";
import { show } from "../output.ts";
import { readDocument } from "../read-input.ts";

/** Publishes in the order given, and stops at the first refusal. */
export async function publish(files: string[], options: ConnectionOptions): Promise<void> {
  const graphs: { file: string; graph: unknown }[] = [];
  for (const file of files) graphs.push({ file, graph: await readDocument(file) });
  await connect(options, { creates: true, tools: true }, async ({ api }) => {
    for (const { file, graph } of graphs) {
      const published = await api.graphs.publish(graph).catch((error: unknown) => {
        if (!(error instanceof CountersignError)) throw error;
        throw new CountersignError(error.code, `${file}: ${error.message}`, { diagnostics: error.diagnostics });
      });
      const { id, version, created, diagnostics } = published;
      const result = created ? `published ${id} as version ${version}` : `${id} is unchanged at version ${version}`;
      show(options, { file, ...published }, [`${file}: ${result}`, ...diagnosticLines(diagnostics)]);
    }
  });
}
