import { CountersignError } from "../../schemas/errors.ts";
import { isObject } from "../../schemas/json.ts";
import { limitsSchema } from "../../schemas/limits.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import { readGraphFiles } from "../config/graphs.ts";
import type { Config } from "../config/types.ts";
import { referencesOf } from "../graph/children.ts";
import { note } from "./output.ts";
import { readDocument } from "./read-input.ts";

/** A file as it was read. It need not hold a valid graph. */
export interface GraphFile {
  file: string;
  graph: unknown;
}

export async function readGraphs(files: string[], config?: Config): Promise<GraphFile[]> {
  const graphs: GraphFile[] = [];
  for (const file of files) graphs.push({ file, graph: await readDocument(file, config?.limits) });
  return graphs;
}

/** The children of these graphs, and theirs, by id: from the files themselves, else from the config's graphs. */
export async function findChildren(
  given: GraphFile[],
  config: Config | undefined,
  tenant = DEFAULT_TENANT,
  isWanted: (id: string) => Promise<boolean> = async () => true,
): Promise<Map<string, GraphFile>> {
  const children = new Map<string, GraphFile>();
  const parents = new Set(given);
  let configured: GraphFile[] | undefined;
  for (const { graph } of parents) {
    for (const { graph: id, version } of referencesOf(graph)) {
      // A file does not say which version it is.
      if (version !== undefined || children.has(id)) continue;
      let child = withId(given, id);
      if (!child && config?.graphs && (await isWanted(id))) {
        configured ??= await configuredGraphs(config, foldName(tenant));
        child = withId(configured, id);
      }
      if (!child) continue;
      children.set(id, child);
      parents.add(child);
    }
  }
  return children;
}

/** Adds the file's name to a refusal. */
export async function inFile<T>(file: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof CountersignError)) throw error;
    throw new CountersignError(error.code, `${file}: ${error.message}`, { diagnostics: error.diagnostics });
  }
}

/** The last, since that is the one that publishing them all would leave as the current version. */
function withId(files: GraphFile[], id: string): GraphFile | undefined {
  return files.findLast(({ graph }) => isObject(graph) && graph.id === id);
}

/** A fault in a file that was not asked about does not stop the command. */
async function configuredGraphs({ graphs = [], limits = {} }: Config, tenant: string): Promise<GraphFile[]> {
  try {
    return (await readGraphFiles(graphs, limitsSchema.parse(limits))).filter((file) => file.tenant === tenant);
  } catch (error) {
    if (!(error instanceof CountersignError)) throw error;
    note(`The config's graphs are left out. ${error.message}`);
    return [];
  }
}
