import { z } from "zod";
import { stageSchema } from "./approval.ts";
import { outcomeSchema } from "./catalog.ts";
import { validationSchema } from "./diagnostic.ts";
import { jsonObject, jsonValue } from "./json.ts";
import { weakeningSchema } from "./weakening.ts";

/** How one node's calls of one sensitive tool come to be approved. */
export const protectionSchema = z.object({
  nodeId: z.string(),
  tool: z.string(),
  /** A model proposes these calls, and the node asks for each one's approval itself. */
  perCall: z.boolean(),
  gates: z.array(z.object({ nodeId: z.string(), stages: z.array(stageSchema) })),
  /** A path on which the floor's `when` lets the call be made with no approval at all. */
  exemptPath: z.array(z.string()).nullable(),
});
export type Protection = z.infer<typeof protectionSchema>;

/** What an editor shows beside a graph, which need not be valid. */
export const analysisSchema = validationSchema.extend({
  /** Each node's outcomes as it is configured. */
  nodes: z.array(z.object({ id: z.string(), outcomes: z.array(outcomeSchema) })),
  /** What expressions can read, each with its JSON Schema. */
  variables: z.array(z.object({ name: z.string(), schema: jsonObject, isField: z.boolean() })),
  /** Empty unless the graph is valid. */
  protections: z.array(protectionSchema),
});
export type Analysis = z.infer<typeof analysisSchema>;

export const compareGraphSchema = z.strictObject({
  graph: jsonObject,
  /** The version to compare it with. The current one unless given. */
  version: z.number().int().positive().optional(),
});
export type CompareGraph = z.infer<typeof compareGraphSchema>;

export const graphChangeSchema = z.object({
  subject: z.enum(["graph", "field", "node", "edge", "child", "profile"]),
  id: z.string(),
  change: z.enum(["added", "removed", "changed"]),
  /** The keys that differ. A side that lacks the key is left out. */
  keys: z.array(z.object({ key: z.string(), from: jsonValue.optional(), to: jsonValue.optional() })),
});
export type GraphChange = z.infer<typeof graphChangeSchema>;

export const graphComparisonSchema = z.object({
  /** The version that it was compared with. Null if the graph has never been published. */
  version: z.number().int().nullable(),
  changes: z.array(graphChangeSchema),
  /** Each way in which an approval may now be easier to get, or to do without. */
  weakenings: z.array(weakeningSchema),
});
export type GraphComparison = z.infer<typeof graphComparisonSchema>;
