import { z } from "zod";
import { jsonObject } from "../../schemas/json.ts";
import type { NodeKind } from "./kind.ts";

const config = z.strictObject({
  values: jsonObject.describe("New values by field. All are computed from the state as it was before the node."),
});

export const set: NodeKind<z.infer<typeof config>> = {
  type: "set",
  displayName: "Set values",
  description: "Writes fields of the state.",
  possibleOutcomes: ["done"],
  config,
  plan(config, site) {
    const values = Object.entries(config.values).map(([field, value]) => {
      const template = site.template(value, `values.${field}`);
      const write = site.write(field, template.type, `values.${field}`);
      const { shape } = template;
      const isConstant = shape.kind === "constant" && site.field(field)?.reducer === "replace";
      return { template, write: isConstant ? { field, constant: shape.value } : write };
    });
    return {
      outcomes: [{ name: "done", writes: values.map(({ write }) => write) }],
      work: {
        mode: "instant",
        run: (variables) => ({
          outcome: "done",
          updates: Object.fromEntries(values.map(({ write, template }) => [write.field, template.render(variables)])),
        }),
      },
    };
  },
};
