import { z } from "zod";
import { graphIdSchema } from "../../schemas/graph.ts";
import { isObject, type JsonObject, type JsonSchema, jsonObject } from "../../schemas/json.ts";
import { misfit } from "../expressions/schema-fit.ts";
import type { Template, Variables } from "../expressions/types.ts";
import type { NodeSite } from "./kind.ts";
import { NodeError } from "./node-error.ts";

/** The config keys of every node that runs another graph. */
export const childConfig = z.strictObject({
  graph: graphIdSchema.describe("The graph to run."),
  version: z.number().int().positive().optional().describe("Its version. The current one at publish unless given."),
  input: z
    .union([jsonObject, z.string().min(1)], { error: "expected an object, or a template that gives one" })
    .optional()
    .describe("The child's input. Strings in it are templates."),
  saveAs: z.string().min(1).optional().describe("The field that gets the output."),
});

/** Checks the input against the child's fields, and returns the types of the outputs that the child can end with. */
export function checkChild(
  { graph, version }: z.infer<typeof childConfig>,
  input: Template,
  site: NodeSite,
): JsonSchema[] {
  const child = site.childGraph(graph, version);
  if (!child) return [{}];
  for (const problem of misfit(input.type, child.input, "input")) {
    site.error("invalid_child_input", `The input does not fit the graph "${graph}": ${problem}`);
  }
  return child.outputs;
}

export function renderInput(input: Template, variables: Variables): JsonObject {
  const value = input.render(variables);
  if (isObject(value)) return value;
  throw new NodeError(
    "invalid_input",
    `A child's input must be an object, but is ${JSON.stringify(value).slice(0, 40)}.`,
  );
}
