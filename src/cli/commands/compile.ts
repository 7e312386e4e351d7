import { compileGraph } from "../../config/check-graph.ts";
import { readConfig, tenantOf } from "../config.ts";
import type { ConfigOptions } from "../options.ts";
import { type OutputOptions, print, printJson } from "../output.ts";
import { readDocument } from "../read-input.ts";

export async function compile(file: string, options: ConfigOptions & OutputOptions): Promise<void> {
  const config = await readConfig(options);
  const graph = await readDocument(file, config?.limits);
  const machine = compileGraph(graph, config && { ...config, tenant: tenantOf(options) });
  if (options.json) return printJson(machine.config);
  for (const line of JSON.stringify(machine.config, null, 2).split("\n")) print(line);
}
