import { z } from "zod";
import { isObject, type JsonSchema, jsonValue } from "../../schemas/json.ts";
import { misfit } from "../expressions/schema-fit.ts";
import type { ChildrenOutput } from "./activity.ts";
import { checkChild, childConfig, renderInput } from "./child-call.ts";
import type { NodeKind } from "./kind.ts";
import { NodeError } from "./node-error.ts";

const DEFAULT_CONCURRENCY = 16;

const config = childConfig.extend({
  items: z
    .union([z.string().min(1), z.array(jsonValue)], { error: "expected an expression that gives a list, or a list" })
    .describe("The list. One child runs for each item."),
  concurrency: z.number().int().min(1).max(1000).optional().describe("How many children may be unfinished at once."),
  onError: z
    .enum(["fail", "collect"])
    .optional()
    .describe("fail: the first failure fails the node. collect: each result says whether its child failed."),
});

export const map: NodeKind<z.infer<typeof config>> = {
  type: "map",
  displayName: "For each",
  description: "Runs another graph once for each item of a list, and keeps the outputs in the items' order.",
  possibleOutcomes: ["done", "error"],
  config,
  references: ({ graph, version }) => [{ graph, version }],
  plan(config, site) {
    const { graph, version, saveAs, concurrency = DEFAULT_CONCURRENCY } = config;
    const isBare = typeof config.items === "string" && !config.items.includes("{{");
    const items = site.template(isBare ? `{{ ${config.items} }}` : config.items, "items");
    for (const problem of misfit(items.type, { type: "array" }, "config.items")) site.error("type_mismatch", problem);
    const locals = { item: isObject(items.type.items) ? items.type.items : {}, index: { type: "integer" } };
    const input = site.template(config.input ?? "{{ item }}", "input", locals);
    const collects = config.onError === "collect";
    const outputs = checkChild(config, input, site);
    const entries: JsonSchema[] = collects ? [{ type: "object" }] : outputs;
    const writes = saveAs ? entries.map((type) => site.write(saveAs, { type: "array", items: type }, "saveAs")) : [];
    return {
      outcomes: [
        { name: "done", writes: writes.slice(0, 1) },
        { name: "error", optional: true },
      ],
      child: {
        graph,
        version,
        input: (variables, item, index) =>
          renderInput(input, (name) => (name === "item" ? item : name === "index" ? index : variables(name))),
      },
      work: {
        mode: "invoked",
        actor: "children",
        start(variables) {
          const list = items.render(variables) ?? [];
          if (!Array.isArray(list)) throw new NodeError("invalid_items", "config.items must give a list.");
          return { kind: "children", items: list, concurrency, collects };
        },
        finish({ results }: ChildrenOutput) {
          const saved = collects ? results : results.map((result) => (result.ok ? result.output : null));
          return { outcome: "done", updates: saveAs ? { [saveAs]: saved } : {} };
        },
      },
    };
  },
};
