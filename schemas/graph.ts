import { z } from "zod";
import { conditionSchema } from "./condition.ts";
import { diagnosticSchema } from "./diagnostic.ts";
import { jsonObject, jsonValue } from "./json.ts";
import { pageQuerySchema } from "./page.ts";
import { profileSettingsSchema } from "./profile.ts";
import { weakeningSchema } from "./weakening.ts";

export const graphIdSchema = z.string().regex(/^[A-Za-z0-9][\w.-]{0,127}$/, {
  error: "expected up to 128 letters, digits, dots, dashes or underscores, starting with a letter or digit",
});

/** A node id, user id or role: any short line of text. */
export const nameSchema = z
  .string()
  .min(1)
  .max(200)
  .refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text) && text.trim() === text, {
    error: "expected text without control characters or spaces at either end",
  });

export const stateFieldSchema = z.strictObject({
  name: z.string().regex(/^[A-Za-z_]\w{0,127}$/, {
    error: "expected letters, digits and underscores, not starting with a digit, so that expressions can name it",
  }),
  type: z.enum(["string", "number", "integer", "boolean", "object", "array", "messages"]),
  required: z.boolean().optional(),
  default: jsonValue.optional(),
  enum: z.array(jsonValue).min(1).optional(),
  schema: jsonObject.optional(),
  description: z.string().optional(),
  internal: z.boolean().optional(),
  reducer: z.enum(["replace", "append", "merge", "sum"]).optional(),
});
export type StateField = z.infer<typeof stateFieldSchema>;

/** `config` is checked by the node's kind, in the registry. */
export const nodeSchema = z.strictObject({
  id: nameSchema,
  type: z.string().min(1),
  label: z.string().optional(),
  description: z.string().optional(),
  parent: nameSchema.optional(),
  config: jsonObject.optional(),
});
export type GraphNode = z.infer<typeof nodeSchema>;

export const edgeSchema = z.strictObject({
  id: nameSchema.optional(),
  source: nameSchema,
  target: nameSchema,
  on: z.string().min(1).optional(),
  label: z.string().optional(),
  condition: conditionSchema.optional(),
});
export type GraphEdge = z.infer<typeof edgeSchema>;

export const graphSchema = z.strictObject({
  $schema: z.string().optional(),
  id: graphIdSchema,
  /** Accepted so that exported files load. Publishing chooses the number. */
  version: z.union([z.number(), z.string()]).optional(),
  name: z.string().optional(),
  label: z.string().optional(),
  description: z.string().optional(),
  start: nameSchema.optional(),
  maxSteps: z.number().int().positive().optional(),
  stateSchema: z.array(stateFieldSchema).optional(),
  schemas: z.record(z.string(), jsonObject).optional(),
  nodes: z.array(nodeSchema),
  edges: z.array(edgeSchema).optional(),
  layout: jsonValue.optional(),
});
export type Graph = z.infer<typeof graphSchema>;

export const publishQuerySchema = z.strictObject({
  /** Refuses with `stale_version` unless this is the current version. 0: the graph has never been published. */
  expectedVersion: z.number().int().nonnegative().optional(),
});
export type PublishQuery = z.infer<typeof publishQuerySchema>;

export const publishedSchema = z.object({
  id: z.string(),
  version: z.number().int(),
  /** False when the content was already the current version. */
  created: z.boolean(),
  diagnostics: z.array(diagnosticSchema),
  /** The gates that it has removed or weakened since the version before. */
  weakenings: z.array(weakeningSchema),
});
export type Published = z.infer<typeof publishedSchema>;

export const versionSummarySchema = z.object({
  id: z.string(),
  version: z.number().int(),
  digest: z.string(),
  publishedBy: z.string(),
  publishedAt: z.string(),
  /** There only while the graph is archived. */
  archivedAt: z.string().optional(),
});
export type VersionSummary = z.infer<typeof versionSummarySchema>;

export const graphQuerySchema = pageQuerySchema.extend({
  /** Whether archived graphs are listed too. */
  includeArchived: z.boolean().optional(),
});
export type GraphQuery = z.infer<typeof graphQuerySchema>;

export const graphVersionSchema = versionSummarySchema.extend({
  graph: graphSchema,
  /** The version of the graph that each subgraph and map node runs, by node id. */
  pins: z.record(z.string(), z.number().int()),
  /** The agent profiles that it names, as they were when it was published. */
  profiles: z.record(z.string(), profileSettingsSchema),
});
export type GraphVersion = z.infer<typeof graphVersionSchema>;

export const saveDraftSchema = z.strictObject({
  graph: jsonObject,
  /** The revision that the editor last read. Left out, the draft must be new. */
  revision: z.number().int().nonnegative().optional(),
  /** The latest version that its editors know of. Left out, it stays as it is; for a new draft it is the current one. */
  basedOn: z.number().int().nonnegative().optional(),
});
export type SaveDraft = z.infer<typeof saveDraftSchema>;

export const deleteDraftQuerySchema = z.strictObject({
  /** Refuses with `stale_draft` unless the draft is at this revision. */
  revision: z.number().int().positive().optional(),
});
export type DeleteDraftQuery = z.infer<typeof deleteDraftQuerySchema>;

export const draftSchema = z.object({
  id: z.string(),
  revision: z.number().int(),
  /** The latest version that its editors knew of, or 0. A higher one may hold changes that the draft lacks. */
  basedOn: z.number().int(),
  graph: jsonObject,
  updatedBy: z.string(),
  updatedAt: z.string(),
  ok: z.boolean(),
  diagnostics: z.array(diagnosticSchema),
});
export type Draft = z.infer<typeof draftSchema>;
