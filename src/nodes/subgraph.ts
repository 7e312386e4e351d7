import { z } from "zod";
import type { ChildrenOutput } from "./activity.ts";
import { checkChild, childConfig, renderInput } from "./child-call.ts";
import type { NodeKind } from "./kind.ts";

const config = childConfig.extend({
  outcomeAs: z.string().min(1).optional().describe("The field that gets the child's outcome."),
});

export const subgraph: NodeKind<z.infer<typeof config>> = {
  type: "subgraph",
  displayName: "Subgraph",
  description: "Runs another graph as a child run, and waits for it.",
  possibleOutcomes: ["done", "error"],
  config,
  references: ({ graph, version }) => [{ graph, version }],
  plan(config, site) {
    const { graph, version, saveAs, outcomeAs } = config;
    const input = site.template(config.input ?? {}, "input");
    const outputs = checkChild(config, input, site);
    const writes = [
      ...(saveAs ? outputs.map((type) => site.write(saveAs, type, "saveAs")).slice(0, 1) : []),
      ...(outcomeAs ? [site.write(outcomeAs, { type: "string" }, "outcomeAs")] : []),
    ];
    return {
      outcomes: [
        { name: "done", writes },
        { name: "error", optional: true },
      ],
      // The one item is the input itself, as it was when the node was entered.
      child: { graph, version, input: (_variables, item) => item as ReturnType<typeof renderInput> },
      work: {
        mode: "invoked",
        actor: "children",
        start: (variables) => ({
          kind: "children",
          items: [renderInput(input, variables)],
          concurrency: 1,
          collects: false,
        }),
        finish({ results: [result] }: ChildrenOutput) {
          const { outcome = null, output = null } = result?.ok ? result : {};
          return {
            outcome: "done",
            updates: { ...(saveAs && { [saveAs]: output }), ...(outcomeAs && { [outcomeAs]: outcome }) },
          };
        },
      },
    };
  },
};
