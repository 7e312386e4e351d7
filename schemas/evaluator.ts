import { z } from "zod";
import { nameSchema } from "./graph.ts";
import type { Json, JsonObject } from "./json.ts";
import type { RunError, RunStatus } from "./run.ts";

const key = nameSchema.optional();
const expression = z.string().min(1).max(10_000);
/** Expressions for the two things to compare. */
const operands = { key, actual: expression.optional(), expected: expression.optional() };

export const evaluatorSchema = z.discriminatedUnion("type", [
  z.strictObject({ type: z.enum(["exact", "contains", "terms"]), ...operands }),
  z.strictObject({
    type: z.literal("trajectory"),
    match: z.enum(["exact", "unordered", "subsequence"]).optional(),
    ...operands,
  }),
  z.strictObject({ type: z.literal("expression"), key, expression }),
  z.strictObject({
    type: z.literal("judge"),
    criterion: z.enum(["correctness", "relevance", "groundedness"]),
    model: z.string().min(1).optional(),
    ...operands,
  }),
  z.strictObject({ type: z.literal("function"), key, name: nameSchema }),
]);
export type Evaluator = z.infer<typeof evaluatorSchema>;

export const evaluatorsSchema = z.array(evaluatorSchema).min(1).max(32);

/** An evaluator that could not judge has an `error` and no score. */
export const scoreSchema = z.object({
  key: z.string(),
  score: z.number().nullable(),
  comment: z.string(),
  error: z.boolean(),
});
export type Score = z.infer<typeof scoreSchema>;

/** What evaluators can read: the example, and what the run made of it, its children included. */
export type Observed = {
  input: JsonObject;
  reference: JsonObject;
  metadata: JsonObject;
  status: RunStatus;
  /** For a single node, its own outcome, the fields that it changed, and the node that would follow. */
  outcome: string | null;
  output: Json;
  next: string | null;
  error: RunError | null;
  state: JsonObject;
  /** Node ids and tool names, in the order in which they began. */
  trajectory: string[];
  nodes: string[];
  tools: string[];
  calls: { nodeId: string; tool: string; args: Json; result: Json; error: Json }[];
  /** The results of every search of a collection. */
  retrieved: Json[];
  requests: { nodeId: string; title: string; status: string; calls: Json }[];
};

/** A score from 0 to 1. True is 1 and false is 0. Nothing means that it does not apply to this example. */
export type Verdict = number | boolean | { key?: string; score: number | boolean; comment?: string } | undefined | null;

export type EvaluatorFunction = (observed: Observed, options: { signal: AbortSignal }) => Verdict | Promise<Verdict>;
