import { z } from "zod";
import { evaluatorsSchema, scoreSchema } from "./evaluator.ts";
import { graphIdSchema, nameSchema } from "./graph.ts";
import { jsonObject, jsonValue } from "./json.ts";
import { pageQuerySchema } from "./page.ts";
import { runStatusSchema } from "./run.ts";

export const startExperimentSchema = z.strictObject({
  dataset: graphIdSchema,
  datasetVersion: z.number().int().positive().optional(),
  /** A published graph. Left out, it is the one that the dataset names. */
  graph: graphIdSchema.optional(),
  graphVersion: z.number().int().positive().optional(),
  /** A whole graph, in place of a published one. */
  draft: jsonObject.optional(),
  evaluators: evaluatorsSchema.optional(),
  repetitions: z.number().int().min(1).max(20).optional(),
  concurrency: z.number().int().min(1).max(32).optional(),
  label: nameSchema.optional(),
  metadata: jsonObject.optional(),
});
export type StartExperiment = z.infer<typeof startExperimentSchema>;

const spreadSchema = z.object({ min: z.number(), mean: z.number(), max: z.number() });
export type Spread = z.infer<typeof spreadSchema>;
const tokensSchema = z.object({ input: z.number(), output: z.number() });
const edgeSchema = z.object({ id: z.string(), source: z.string(), on: z.string(), target: z.string() });

export const summarySchema = z.object({
  /** `spread` is null if no case has the score: every attempt was an error, or the evaluator applied to no example. */
  scores: z.array(
    z.object({ key: z.string(), count: z.number().int(), errors: z.number().int(), spread: spreadSchema.nullable() }),
  ),
  /** How many cases could not be run. */
  errors: z.number().int(),
  tokens: tokensSchema,
  durationMs: spreadSchema.nullable(),
  unreached: z.object({ nodes: z.array(z.string()), edges: z.array(edgeSchema) }),
});
export type Summary = z.infer<typeof summarySchema>;

/** An edge as people know it. Its id alone may say nothing. */
export function edgeName({ source, on, target }: z.infer<typeof edgeSchema>): string {
  return `${source} -> ${target}${on === "done" ? "" : ` (${on})`}`;
}

export const experimentSchema = z.object({
  id: z.string(),
  label: z.string().nullable(),
  /** `interrupted`: the process that was working it has stopped. */
  status: z.enum(["running", "completed", "interrupted"]),
  dataset: z.string(),
  datasetVersion: z.number().int(),
  graphId: z.string(),
  /** Null for a draft. */
  graphVersion: z.number().int().nullable(),
  graphDigest: z.string(),
  evaluators: evaluatorsSchema,
  repetitions: z.number().int(),
  metadata: jsonObject,
  /** Cases: each is one repetition of one example. */
  total: z.number().int(),
  done: z.number().int(),
  /** Null until it has completed. */
  summary: summarySchema.nullable(),
  createdBy: z.string(),
  createdAt: z.string(),
  updatedAt: z.string(),
});
export type Experiment = z.infer<typeof experimentSchema>;

export const caseResultSchema = z.object({
  exampleId: z.string(),
  repetition: z.number().int(),
  /** Why it could not be run. It then has no status and no scores. */
  error: z.string().nullable(),
  status: runStatusSchema.nullable(),
  /** Why the run stopped short of an end, if it did. */
  stopped: z.string().nullable(),
  outcome: z.string().nullable(),
  /** A large one is cut short, as text. */
  output: jsonValue,
  trajectory: z.array(z.string()),
  scores: z.array(scoreSchema),
  tokens: tokensSchema,
  durationMs: z.number(),
});
export type CaseResult = z.infer<typeof caseResultSchema>;

const shiftSchema = z.object({
  key: z.string(),
  /** Means. Null where there is no score. */
  baseline: z.number().nullable(),
  score: z.number().nullable(),
  change: z.enum(["regressed", "improved", "same", "incomparable"]),
});
export type Shift = z.infer<typeof shiftSchema>;

/** Of the first repetition. */
const sideSchema = caseResultSchema.pick({ status: true, outcome: true, output: true });

export const experimentComparisonSchema = z.object({
  experiment: experimentSchema,
  baseline: experimentSchema,
  /** Over the examples that both have. */
  scores: z.array(shiftSchema),
  examples: z.array(
    z.object({ exampleId: z.string(), before: sideSchema, after: sideSchema, scores: z.array(shiftSchema) }),
  ),
  /** How many examples have a score that regressed. */
  regressions: z.number().int(),
});
export type ExperimentComparison = z.infer<typeof experimentComparisonSchema>;

export const experimentQuerySchema = pageQuerySchema.extend({ dataset: graphIdSchema.optional() });
export type ExperimentQuery = z.infer<typeof experimentQuerySchema>;
