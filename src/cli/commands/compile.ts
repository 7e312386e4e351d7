import { machineConfig } from "../../graph/compile/states.ts";
import { mermaidLines } from "../../graph/mermaid.ts";
import type { Plan } from "../../graph/plan/types.ts";
import { readConfig, tenantOf } from "../config.ts";
import { readGraphs } from "../graph-files.ts";
import { createPlanner } from "../graph-plans.ts";
import type { ConfigOptions } from "../options.ts";
import { type OutputOptions, print, show } from "../output.ts";

interface CompileOptions extends ConfigOptions, OutputOptions {
  format: "xstate" | "mermaid";
}

/** Prints nothing unless every file is valid. */
export async function compile(files: string[], options: CompileOptions): Promise<void> {
  const config = await readConfig(options);
  const given = await readGraphs(files, config);
  const { planOf } = await createPlanner(given, config, tenantOf(options));
  const plans: Plan[] = [];
  for (const file of given) plans.push(await planOf(file));

  for (const plan of plans) {
    if (plan !== plans[0] && !options.json) print("");
    if (options.format === "mermaid") {
      const lines = mermaidLines(plan);
      show(options, { id: plan.graph.id, mermaid: lines.join("\n") }, lines);
    } else {
      const machine = machineConfig(plan);
      show(options, machine, JSON.stringify(machine, null, 2).split("\n"));
    }
  }
}
