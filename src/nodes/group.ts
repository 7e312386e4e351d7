import { z } from "zod";
import { durationMs, durationSchema } from "../../schemas/duration.ts";
import { nameSchema } from "../../schemas/graph.ts";
import type { NodeKind, NodePlan, Outcome } from "./kind.ts";

export const timeoutConfig = durationSchema
  .optional()
  .describe("Stops all that is inside, and takes the timeout edge.");

const config = z.strictObject({
  start: nameSchema.optional().describe("The child to begin at, if none is of type start."),
  timeout: timeoutConfig,
});

export const group: NodeKind<z.infer<typeof config>> = {
  type: "group",
  displayName: "Group",
  description: "Holds a flow of its own, with one timeout and one error edge for all of it.",
  possibleOutcomes: ["done", "error", "timeout"],
  config,
  plan(config, site) {
    const canFinish = site.children.some((child) => child.succeeds !== undefined);
    return {
      ...containerOutcomes([{ name: "done", optional: !canFinish }], config.timeout),
      work: { mode: "sequence", start: config.start },
    };
  },
};

/** What every container can end with, beside its own outcomes. */
export function containerOutcomes(
  own: Outcome[],
  timeout: string | undefined,
): Pick<NodePlan, "outcomes" | "deadline"> {
  const outcomes = [...own, { name: "error", optional: true }];
  if (timeout === undefined) return { outcomes };
  return {
    outcomes: [...outcomes, { name: "timeout" }],
    deadline: { afterMs: durationMs(timeout), outcome: "timeout" },
  };
}
