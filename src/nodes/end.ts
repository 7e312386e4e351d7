import { z } from "zod";
import { nameSchema } from "../../schemas/graph.ts";
import { jsonValue } from "../../schemas/json.ts";
import type { NodeKind } from "./kind.ts";

const config = z.strictObject({
  outcome: nameSchema.optional().describe("The run's outcome. The node's id unless given."),
  output: jsonValue.optional().describe("The run's output. Strings in it are templates."),
  success: z.boolean().optional().describe("False: a lane that ends here does not count toward its join."),
});

export const end: NodeKind<z.infer<typeof config>> = {
  type: "end",
  aliases: ["output"],
  displayName: "End",
  description: "Finishes the run with an outcome and an output.",
  config,
  boundary: "end",
  plan(config, site) {
    const output = site.template(config.output ?? null, "output");
    if (site.isNested && config.output !== undefined) {
      site.warn(
        "unused_output",
        "Only an end outside every container gives the run's output. Save this with a set node.",
      );
    }
    const outcome = config.outcome ?? site.id;
    return {
      outcomes: [],
      outputType: output.type,
      succeeds: config.success ?? true,
      work: {
        mode: "instant",
        run: (variables) => ({ outcome, result: { outcome, output: output.render(variables) } }),
      },
    };
  },
};
