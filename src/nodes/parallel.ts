import { z } from "zod";
import { containerOutcomes, timeoutConfig } from "./group.ts";
import type { NodeKind, PlannedChild } from "./kind.ts";

const config = z.strictObject({
  join: z
    .union([z.enum(["all", "any"]), z.number().int().positive()], {
      error: 'expected "all", "any" or a number of lanes',
    })
    .optional()
    .describe("How many lanes must succeed. All of them unless given."),
  timeout: timeoutConfig,
});

export const parallel: NodeKind<z.infer<typeof config>> = {
  type: "parallel",
  displayName: "Parallel lanes",
  description: "Runs its groups at the same time, until enough of them have succeeded.",
  possibleOutcomes: ["done", "unmet", "error", "timeout"],
  config,
  plan({ join = "all", timeout }, site) {
    const lanes = site.children;
    const needed = join === "all" ? lanes.length : join === "any" ? 1 : join;
    const ending = (success: boolean): number => lanes.filter((lane) => endsWith(lane, success)).length;
    const strays = lanes.filter((lane) => lane.work.mode !== "sequence");
    for (const { id } of strays) {
      site.error("invalid_lane", `Its child "${id}" is not a group. Put it in a group whose parent is "${site.id}".`);
    }
    if (lanes.length === 0) site.error("invalid_lane", `It has no lane. Add groups whose parent is "${site.id}".`);
    else if (strays.length === 0 && ending(true) < needed) {
      const fix = needed > lanes.length ? "Lower config.join." : "Give each lane an end, or lower config.join.";
      site.error("impossible_join", `Its join needs ${needed} lanes, and only ${ending(true)} can succeed. ${fix}`);
    }
    const canFallShort = ending(false) > Math.max(0, lanes.length - needed);
    return {
      ...containerOutcomes([{ name: "done" }, { name: "unmet", optional: !canFallShort }], timeout),
      work: { mode: "lanes", needed: Math.min(needed, lanes.length) },
    };
  },
};

function endsWith(lane: PlannedChild, success: boolean): boolean {
  return lane.children.some((child) => child.succeeds === success);
}
