import { z } from "zod";

/** One way in which an approval may be easier to get, or to do without, than in an earlier version. */
export const weakeningSchema = z.object({
  code: z.enum(["gate_removed", "gate_weakened", "gate_bypassed", "gate_not_compared"]),
  /** The gate, or the node that runs the child graph that has it. */
  nodeId: z.string(),
  message: z.string(),
});
export type Weakening = z.infer<typeof weakeningSchema>;
