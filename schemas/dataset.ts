import { z } from "zod";
import { evaluatorsSchema } from "./evaluator.ts";
import { graphIdSchema, nameSchema } from "./graph.ts";
import { jsonObject, jsonValue } from "./json.ts";
import { idCursorSchema, pageQuerySchema } from "./page.ts";

export const MAX_EXAMPLES = 5000;

/** A list is used in order, and its last entry again once it has run out. */
const oneOrMore = <T extends z.ZodType>(item: T): z.ZodUnion<[T, z.ZodArray<T>]> =>
  z.union([item, z.array(item).min(1).max(1000)]);

const scriptedDecisionSchema = z.union(
  [
    z.enum(["approve", "reject", "expire"]),
    z.strictObject({
      decision: z.enum(["approve", "reject", "respond"]),
      comment: z.string().max(10_000).optional(),
      edits: jsonObject.optional(),
    }),
  ],
  { error: "expected approve, reject, expire or { decision, comment, edits }" },
);
export type ScriptedDecision = z.infer<typeof scriptedDecisionSchema>;

const scriptedCallSchema = z.strictObject({ result: jsonValue.optional(), error: z.string().min(1).optional() });
export type ScriptedCall = z.infer<typeof scriptedCallSchema>;

/** What people and the outside world do in one example. */
export const scriptSchema = z.strictObject({
  /** By the id of the node that asks, or `*` for any other. One entry settles one request. */
  decisions: z.record(nameSchema, oneOrMore(scriptedDecisionSchema)).optional(),
  /** By the tool's name. */
  tools: z.record(nameSchema, oneOrMore(scriptedCallSchema)).optional(),
  /** Each is sent once a node waits for it. */
  signals: z
    .array(z.strictObject({ name: nameSchema, payload: jsonValue.optional() }))
    .max(1000)
    .optional(),
  /** What long-term memory holds at the start: values by namespace and key. */
  memory: z.record(nameSchema, jsonObject).optional(),
});
export type Script = z.infer<typeof scriptSchema>;

/** Keys beyond these are for expressions and the operator's evaluators. */
const referenceSchema = z.looseObject({
  output: jsonValue.optional(),
  outcome: z.string().optional(),
  next: z.string().optional(),
  trajectory: z.array(z.string()).max(1000).optional(),
  terms: z.array(z.string().min(1)).max(1000).optional(),
});

export const givenExampleSchema = z.strictObject({
  /** Experiments are compared by it. Left out, it follows from the input, node and script. */
  id: nameSchema.optional(),
  input: jsonObject,
  context: jsonObject.optional(),
  /** Runs only this node. `input` is then the state that it finds. */
  node: nameSchema.optional(),
  script: scriptSchema.optional(),
  reference: referenceSchema.optional(),
  metadata: jsonObject.optional(),
});
export type GivenExample = z.infer<typeof givenExampleSchema>;

export const exampleSchema = givenExampleSchema.extend({ id: nameSchema });
export type Example = z.infer<typeof exampleSchema>;

export const saveDatasetSchema = z.strictObject({
  description: z.string().max(2000).optional(),
  /** What an experiment runs, and scores with, unless it says otherwise. */
  graph: graphIdSchema.optional(),
  evaluators: evaluatorsSchema.optional(),
  examples: z.array(givenExampleSchema).max(MAX_EXAMPLES),
});
export type SaveDataset = z.infer<typeof saveDatasetSchema>;

export const datasetSchema = saveDatasetSchema.omit({ examples: true }).extend({
  name: z.string(),
  version: z.number().int(),
  count: z.number().int(),
  updatedBy: z.string(),
  updatedAt: z.string(),
});
export type Dataset = z.infer<typeof datasetSchema>;

export const datasetQuerySchema = z.strictObject({ version: z.number().int().positive().optional() });
export type DatasetQuery = z.infer<typeof datasetQuerySchema>;

export const exampleQuerySchema = pageQuerySchema.extend(datasetQuerySchema.shape);
export type ExampleQuery = z.infer<typeof exampleQuerySchema>;

export const RUN_FILTERS = ["rejected", "edited", "poorly_rated", "failed", "any"] as const;

export const addRunsSchema = z.strictObject({
  /** Either these runs, or those on one page of a graph's runs that pass a filter. */
  runs: z.array(nameSchema).min(1).max(100).optional(),
  graph: graphIdSchema.optional(),
  filter: z.enum(RUN_FILTERS).optional(),
  /** Whether what a run did becomes the reference. By default it does for named runs, and not for a filter's. */
  references: z.boolean().optional(),
  ...pageQuerySchema.shape,
  cursor: idCursorSchema("run"),
});
export type AddRuns = z.infer<typeof addRunsSchema>;

export const addedRunsSchema = z.object({
  dataset: datasetSchema,
  /** Leaves out the runs that the dataset already had. */
  added: z.array(z.string()),
  next: z.string().nullable(),
});
export type AddedRuns = z.infer<typeof addedRunsSchema>;

export const giveFeedbackSchema = z.strictObject({
  score: z.number().min(0).max(1),
  comment: z.string().max(10_000).optional(),
});
export type GiveFeedback = z.infer<typeof giveFeedbackSchema>;

export const feedbackSchema = giveFeedbackSchema.extend({ runId: z.string(), user: z.string(), at: z.string() });
export type Feedback = z.infer<typeof feedbackSchema>;
