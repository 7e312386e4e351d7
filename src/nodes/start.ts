import { z } from "zod";
import type { NodeKind } from "./kind.ts";

const config = z.strictObject({});

export const start: NodeKind<z.infer<typeof config>> = {
  type: "start",
  aliases: ["input"],
  displayName: "Start",
  description: "Where a run begins.",
  possibleOutcomes: ["done"],
  config,
  boundary: "start",
  plan: () => ({
    outcomes: [{ name: "done" }],
    work: { mode: "instant", run: () => ({ outcome: "done" }) },
    onlyRoutes: true,
  }),
};
