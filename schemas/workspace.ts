import { z } from "zod";
import { graphIdSchema } from "./graph.ts";
import { jsonObject } from "./json.ts";
import { profileSettingsSchema, saveProfileSchema } from "./profile.ts";
import { weakeningSchema } from "./weakening.ts";

export const WORKSPACE_FORMAT = "countersign-workspace";
export const WORKSPACE_FORMAT_VERSION = 1;
/** Of an export, written without spaces. */
export const MAX_WORKSPACE_BYTES = 64 * 1024 * 1024;

const versionSchema = z.strictObject({
  version: z.number().int().positive(),
  graph: jsonObject,
  /** The version of each graph that it runs, by pin. */
  pins: jsonObject,
  /** The agent profiles that it names, as they were when it was published. */
  profiles: z.record(graphIdSchema, profileSettingsSchema),
  publishedBy: z.string().max(1000),
  publishedAt: z.string().max(100),
});
export type WorkspaceVersion = z.infer<typeof versionSchema>;

/** What designers have made in one tenant. It holds nothing of the config, and no provider, user, key or run. */
export const workspaceSchema = z.strictObject({
  format: z.literal(WORKSPACE_FORMAT),
  formatVersion: z.literal(WORKSPACE_FORMAT_VERSION),
  graphs: z.array(
    z.strictObject({ id: graphIdSchema, archived: z.boolean(), versions: z.array(versionSchema).min(1) }),
  ),
  drafts: z.array(
    z.strictObject({ id: graphIdSchema, basedOn: z.number().int().nonnegative().optional(), graph: jsonObject }),
  ),
  profiles: z.array(saveProfileSchema.extend({ name: graphIdSchema })),
});
export type Workspace = z.infer<typeof workspaceSchema>;

export const exportQuerySchema = z.strictObject({
  /** Only this graph, with the graphs that it runs and the profiles that they name. */
  graph: graphIdSchema.optional(),
});
export type ExportQuery = z.infer<typeof exportQuerySchema>;

export const importQuerySchema = z.strictObject({
  /** Checks and reports, and changes nothing. */
  dryRun: z.boolean().optional(),
});
export type ImportQuery = z.infer<typeof importQuerySchema>;

const importedItemSchema = z.object({
  kind: z.enum(["version", "draft", "profile"]),
  id: z.string(),
  version: z.number().int().optional(),
  /** `kept`: a different one of that name is here already, and stays. */
  outcome: z.enum(["added", "unchanged", "kept"]),
  /** For the version that takes the place of a graph's current one: the gates that it removes or weakens, if any. */
  weakenings: z.array(weakeningSchema).optional(),
});
export type ImportedItem = z.infer<typeof importedItemSchema>;

export const importedSchema = z.object({ dryRun: z.boolean(), items: z.array(importedItemSchema) });
export type Imported = z.infer<typeof importedSchema>;
