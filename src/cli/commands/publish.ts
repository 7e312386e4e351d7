import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { childrenFirst } from "../../graph/children.ts";
import { readConfig } from "../config.ts";
import { connect } from "../connect.ts";
import { diagnosticLines, weakeningLines } from "../format.ts";
import { findChildren, inFile, readGraphs } from "../graph-files.ts";
import type { ConnectionOptions } from "../options.ts";
import { show } from "../output.ts";

/** Publishes in the order given, but children before their parents, and stops at the first refusal. */
export async function publish(files: string[], options: ConnectionOptions): Promise<void> {
  const given = await readGraphs(files);
  await connect(options, { creates: true, tools: true }, async ({ api, isRemote }) => {
    // A server has published its own config's graphs, and a file that was not named never replaces a version.
    const config = isRemote ? undefined : await readConfig(options);
    const children = await findChildren(given, config, (await api.me()).tenant, (id) => isUnpublished(api, id));
    const all = [...new Set([...given, ...children.values()])];
    for (const { file, graph } of childrenFirst(all, ({ graph }) => graph)) {
      const published = await inFile(file, () => api.graphs.publish(graph));
      const { id, version, created, diagnostics, weakenings } = published;
      const result = created ? `published ${id} as version ${version}` : `${id} is unchanged at version ${version}`;
      show(options, { file, ...published }, [
        `${file}: ${result}`,
        ...weakeningLines(weakenings),
        ...diagnosticLines(diagnostics),
      ]);
    }
  });
}

/** Any other refusal is left for publishing to report, with the file's name. */
function isUnpublished(api: Api, id: string): Promise<boolean> {
  return api.graphs.get(id).then(
    () => false,
    (error: unknown) => {
      if (error instanceof CountersignError) return error.code === "not_found";
      throw error;
    },
  );
}
