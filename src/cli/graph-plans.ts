import { configSchema } from "../../schemas/config.ts";
import type { Graph } from "../../schemas/graph.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import { compileGraph } from "../config/check-graph.ts";
import type { Config } from "../config/types.ts";
import { catalogFor } from "../engine/catalog.ts";
import { planGraph } from "../graph/plan/plan.ts";
import type { Plan } from "../graph/plan/types.ts";
import type { Catalog } from "../nodes/catalog.ts";
import { toolsOf } from "../tools/source.ts";
import { buildToolSources } from "../tools/sources.ts";
import { findChildren, type GraphFile, inFile } from "./graph-files.ts";

interface Planner {
  /** The tenant's tools. */
  catalog: Catalog;
  children: ReadonlyMap<string, GraphFile>;
  /** Refuses an invalid graph. With no config, only what the graph says by itself is checked. */
  planOf(file: GraphFile): Promise<Plan>;
}

/** Plans graph files with no database and no secret. */
export async function createPlanner(
  given: GraphFile[],
  config: Config | undefined,
  tenant = DEFAULT_TENANT,
): Promise<Planner> {
  const children = await findChildren(given, config, tenant);
  const checking = config && { ...config, tenant, children: [...children.values()].map(({ graph }) => graph) };
  const parsed = configSchema.parse(config ?? {});
  const catalog = catalogFor({ tools: toolsOf(buildToolSources(parsed, () => "")), models: [] }, foldName(tenant));
  return {
    catalog,
    children,
    planOf: ({ file, graph }) =>
      inFile(file, () => {
        compileGraph(graph, checking);
        return planGraph(graph as Graph, { limits: parsed.limits, catalog: config && catalog });
      }),
  };
}
