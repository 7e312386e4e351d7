import { z } from "zod";
import { stageSchema } from "./approval.ts";
import { jsonObject } from "./json.ts";

export const outcomeSchema = z.object({
  name: z.string(),
  /** Whether a graph may leave it without an edge. */
  optional: z.boolean(),
});
export type OutcomeInfo = z.infer<typeof outcomeSchema>;

export const catalogKindSchema = z.object({
  type: z.string(),
  aliases: z.array(z.string()),
  displayName: z.string(),
  description: z.string(),
  /** The JSON Schema of its config. */
  config: jsonObject,
  /** Its outcomes before it is configured. The first is the one that an edge without `on` means. */
  outcomes: z.array(outcomeSchema),
  boundary: z.enum(["start", "end"]).nullable(),
  /** What a container holds: one flow, or lanes that run at once. */
  holds: z.enum(["sequence", "lanes"]).nullable(),
});
export type CatalogKind = z.infer<typeof catalogKindSchema>;

export const catalogToolSchema = z.object({
  name: z.string(),
  description: z.string(),
  input: jsonObject,
  output: jsonObject.nullable(),
  /** Whether it has any approval rule. */
  sensitive: z.boolean(),
  idempotent: z.boolean(),
  /** Its floor. `when` is a condition on its arguments. */
  approval: z.array(
    stageSchema
      .pick({ roles: true, users: true, quorum: true })
      .extend({ when: z.string().nullable(), allowSelfApproval: z.boolean() }),
  ),
});
export type CatalogTool = z.infer<typeof catalogToolSchema>;

/** All that one tenant's graphs can be made of. It holds no address and no secret. */
export const catalogListingSchema = z.object({
  kinds: z.array(catalogKindSchema),
  tools: z.array(catalogToolSchema),
  models: z.array(z.object({ key: z.string(), id: z.string(), provider: z.string().nullable() })),
  /** The approver roles that a user holds or that a floor names. */
  roles: z.array(z.string()),
});
export type CatalogListing = z.infer<typeof catalogListingSchema>;

export const exampleSchema = z.object({
  id: z.string(),
  label: z.string(),
  description: z.string(),
  graph: jsonObject,
});
export type Example = z.infer<typeof exampleSchema>;
