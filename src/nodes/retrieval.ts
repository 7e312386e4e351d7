import { z } from "zod";
import { MAX_SEARCH_RESULTS } from "../../schemas/data-config.ts";
import type { JsonObject } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import { misfit } from "../expressions/schema-fit.ts";
import type { ToolOutput } from "./activity.ts";
import { attemptPolicy, attemptsConfig } from "./attempts.ts";
import type { ToolInfo } from "./catalog.ts";
import type { NodeKind, NodeSite } from "./kind.ts";

const SUFFIX = ".search";

const config = z.strictObject({
  collection: z.string().min(1).describe("The name of one of the operator's collections."),
  query: z.string().min(1).describe("What to look for. It is a template."),
  limit: z.number().int().min(1).max(MAX_SEARCH_RESULTS).optional().describe("The most results to return."),
  saveAs: z.string().min(1).describe("The field that gets the list of results."),
  ...attemptsConfig.shape,
});

export const retrieval: NodeKind<z.infer<typeof config>> = {
  type: "retrieval",
  displayName: "Retrieval",
  description: "Searches one of the operator's collections.",
  possibleOutcomes: ["done", "error"],
  config,
  plan(config, site) {
    const { collection, query, limit, saveAs } = config;
    const tool = collection + SUFFIX;
    const args = site.template({ query, ...(limit !== undefined && { limit }) }, "query");
    const info = findSearch(collection, site);
    for (const problem of info ? misfit(args.type, info.input, "config") : []) {
      site.error("invalid_arguments", `The search of "${collection}" cannot take this: ${problem}`);
    }
    const policy = attemptPolicy(config);
    return {
      outcomes: [
        { name: "done", writes: [site.write(saveAs, info?.output ?? {}, "saveAs")] },
        { name: "error", optional: true },
      ],
      call: { tool, args },
      work: {
        mode: "invoked",
        actor: "tool",
        start: (variables) => ({ kind: "tool", tool, args: args.render(variables) as JsonObject, policy }),
        finish: ({ result = [] }: ToolOutput) => ({ outcome: "done", updates: { [saveAs]: result } }),
      },
    };
  },
};

function findSearch(collection: string, { catalog, ...site }: NodeSite): ToolInfo | undefined {
  const info = catalog?.tools.get(collection + SUFFIX);
  if (catalog && !info) {
    const known = [...catalog.tools.keys()].flatMap((name) =>
      name.endsWith(SUFFIX) ? name.slice(0, -SUFFIX.length) : [],
    );
    const hint = didYouMean(collection, known) || " Ask the operator to add it to the config's collections.";
    site.error("unknown_collection", `There is no collection "${collection}" that this tenant may use.${hint}`);
  }
  return info;
}
