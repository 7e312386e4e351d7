import { z } from "zod";
import { isObject, type JsonObject, type JsonSchema, jsonObject } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import { misfit } from "../expressions/schema-fit.ts";
import type { ToolOutput } from "./activity.ts";
import { attemptPolicy, attemptsConfig } from "./attempts.ts";
import type { ToolInfo } from "./catalog.ts";
import type { NodeKind, NodeSite } from "./kind.ts";
import { NodeError } from "./node-error.ts";

const config = z.strictObject({
  tool: z.string().min(1).describe("The name of one of the operator's tools."),
  args: jsonObject.optional().describe("Its arguments. Strings in them are templates."),
  saveAs: z.string().min(1).optional().describe("The field that gets the result."),
  ...attemptsConfig.shape,
});

export const tool: NodeKind<z.infer<typeof config>> = {
  type: "tool",
  displayName: "Tool call",
  description: "Calls one of the operator's tools.",
  possibleOutcomes: ["done", "error"],
  config,
  plan(config, site) {
    const { saveAs } = config;
    const args = site.template(config.args ?? {}, "args");
    const info = findTool(config.tool, site);
    if (info) checkArguments(config.args ?? {}, args.type, info, site);
    const policy = attemptPolicy(config);
    const saved = saveAs ? [site.write(saveAs, info?.output ?? {}, "saveAs")] : [];
    const commanded = (info?.writes ?? []).map((field) => site.write(field, {}, `tool (writes of "${config.tool}")`));
    // Without the operator's config there is no telling, and the graph is only being compiled.
    const returnsCommands = !site.catalog || info?.writes !== undefined;
    return {
      outcomes: [
        { name: "done", writes: [...saved, ...commanded] },
        { name: "error", optional: true },
      ],
      call: { tool: config.tool, args },
      choosesEdge: returnsCommands,
      overridesConditions: returnsCommands,
      work: {
        mode: "invoked",
        actor: "tool",
        start: (variables) => ({ kind: "tool", tool: config.tool, args: args.render(variables) as JsonObject, policy }),
        finish: ({ result, update, goto }: ToolOutput) => ({
          outcome: "done",
          updates: { ...update, ...(saveAs && result !== undefined && { [saveAs]: result }) },
          ...(goto !== undefined && { choice: [edgeTo(goto, site.edges)], forced: true }),
        }),
      },
    };
  },
};

export function edgeTo(target: string, edges: NodeSite["edges"]): number {
  const declared = edges.filter(({ on = "done" }) => on === "done");
  const edge = declared.find((edge) => edge.target === target);
  if (edge) return edge.index;
  const targets = declared.map((edge) => `"${edge.target}"`).join(", ");
  throw new NodeError(
    "invalid_goto",
    `The tool asked to go to "${target}", and its node has edges only to ${targets}.`,
  );
}

export function findTool(name: string, site: NodeSite): ToolInfo | undefined {
  const info = site.catalog?.tools.get(name);
  if (site.catalog && !info) {
    const hint = didYouMean(name, site.catalog.tools.keys()) || " Ask the operator to add it to the config's tools.";
    site.error("unknown_tool", `There is no tool "${name}" that this tenant may use.${hint}`);
  }
  return info;
}

function checkArguments(args: JsonObject, type: JsonSchema, info: ToolInfo, site: NodeSite): void {
  const declared = isObject(info.input.properties) ? info.input.properties : {};
  for (const problem of misfit(type, info.input, "args")) {
    site.error("invalid_arguments", `The arguments do not fit the tool "${info.name}": ${problem}`);
  }
  if (info.input.additionalProperties !== undefined || Object.keys(declared).length === 0) return;
  for (const name of Object.keys(args).filter((name) => !Object.hasOwn(declared, name))) {
    const hint = didYouMean(name, Object.keys(declared)) || " Remove it if the tool does not use it.";
    site.warn("unknown_argument", `The tool "${info.name}" declares no argument "${name}".${hint}`);
  }
}
