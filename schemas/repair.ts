import { z } from "zod";
import { diagnosticSchema } from "./diagnostic.ts";
import { graphIdSchema, nameSchema } from "./graph.ts";
import { jsonObject, jsonValue } from "./json.ts";
import { pageQuerySchema } from "./page.ts";
import { runSchema } from "./run.ts";

/** Each value takes the field's place, whatever its reducer. Null unsets it. */
const changesSchema = jsonObject;

export const forkRunSchema = z.strictObject({
  /** The step after which the fork begins. 0 begins again from the input. */
  step: z.number().int().min(0),
  state: changesSchema.optional(),
});
export type ForkRun = z.infer<typeof forkRunSchema>;

export const correctRunSchema = z.strictObject({ state: changesSchema, comment: z.string().max(10_000).optional() });
export type CorrectRun = z.infer<typeof correctRunSchema>;

export const migrateRunSchema = z.strictObject({
  version: z.number().int().positive(),
  /** The new id of each node that has been renamed, by its old id. */
  nodes: z.record(nameSchema, nameSchema).optional(),
  dryRun: z.boolean().optional(),
});
export type MigrateRun = z.infer<typeof migrateRunSchema>;

export const migrateRunsSchema = migrateRunSchema.extend({
  graph: graphIdSchema,
  /** Only runs of this version. */
  from: z.number().int().positive().optional(),
  ...pageQuerySchema.shape,
});
export type MigrateRuns = z.infer<typeof migrateRunsSchema>;

export const migratedRunsSchema = z.object({
  /** One for each waiting run on this page that is on another version. */
  items: z.array(
    z.object({ runId: z.string(), from: z.number().int(), ok: z.boolean(), diagnostics: z.array(diagnosticSchema) }),
  ),
  next: z.string().nullable(),
});
export type MigratedRuns = z.infer<typeof migratedRunsSchema>;

export const tryGraphSchema = z.strictObject({
  /** A whole graph, which need not be published. */
  graph: jsonObject,
  input: jsonObject.optional(),
  context: jsonObject.optional(),
});
export type TryGraph = z.infer<typeof tryGraphSchema>;

const comparedRunSchema = z.object({
  run: runSchema,
  /** The nodes that it has entered, in order. A fork's begins with its original's. */
  path: z.array(z.string()),
  /** The path goes on beyond what is given. */
  isCut: z.boolean(),
});
export type ComparedRun = z.infer<typeof comparedRunSchema>;

export const comparisonSchema = z.object({
  left: comparedRunSchema,
  right: comparedRunSchema,
  /** How many nodes both paths begin with. */
  shared: z.number().int(),
  /** The fields whose values differ. */
  fields: z.array(z.object({ name: z.string(), left: jsonValue, right: jsonValue })),
});
export type Comparison = z.infer<typeof comparisonSchema>;
