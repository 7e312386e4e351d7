import { z } from "zod";
import { graphIdSchema, nameSchema } from "./graph.ts";
import { jsonObject, jsonValue } from "./json.ts";
import { idCursorSchema, pageQuerySchema } from "./page.ts";

export const runStatusSchema = z.enum(["running", "paused", "completed", "failed", "cancelled"]);
export type RunStatus = z.infer<typeof runStatusSchema>;

export const runErrorSchema = z.object({ code: z.string(), message: z.string(), nodeId: z.string() });
export type RunError = z.infer<typeof runErrorSchema>;

/** A sensitive call that was sent and got no definite answer. It stays listed until an operator says what happened. */
export const unknownCallSchema = z.object({
  id: z.string(),
  runId: z.string(),
  nodeId: z.string(),
  tool: z.string(),
  args: jsonObject,
  idempotencyKey: z.string(),
  reason: z.string(),
});
export type UnknownCall = z.infer<typeof unknownCallSchema>;

export const breakpointSchema = z.object({ nodeId: z.string(), when: z.enum(["before", "after"]) });
export type Breakpoint = z.infer<typeof breakpointSchema>;

/** A run as lists show it, without the parts that can be large. */
export const runSummarySchema = z.object({
  id: z.string(),
  graphId: z.string(),
  graphVersion: z.number().int(),
  status: runStatusSchema,
  step: z.number().int(),
  currentNodes: z.array(z.string()),
  outcome: z.string().nullable(),
  error: runErrorSchema.nullable(),
  requester: z.string(),
  parentId: z.string().nullable(),
  /** The node of the parent that started it. */
  parentNodeId: z.string().nullable(),
  threadId: z.string().nullable(),
  /** Its business key, such as an order number. */
  key: z.string().nullable(),
  /** Whether it only tries a graph out. Its `graphVersion` is then below zero if that graph is not published. */
  trial: z.boolean(),
  /** Where it was forked from. */
  forkOf: z.object({ runId: z.string(), step: z.number().int() }).nullable(),
  /** The breakpoints at which it is standing. */
  breakpoints: z.array(breakpointSchema),
  /** Whether the run has `unknownCalls`. */
  unresolved: z.boolean(),
  createdAt: z.string(),
  updatedAt: z.string(),
});
export type RunSummary = z.infer<typeof runSummarySchema>;

export const runSchema = runSummarySchema.extend({
  state: jsonObject,
  output: jsonValue,
  unknownCalls: z.array(unknownCallSchema),
});
export type Run = z.infer<typeof runSchema>;

export const startRunSchema = z.strictObject({
  graph: graphIdSchema,
  version: z.number().int().positive().optional(),
  input: jsonObject.optional(),
  context: jsonObject.optional(),
  threadId: nameSchema.optional(),
  /** A business key. Among the runs of one graph that have not ended, only one can have it. */
  key: nameSchema.optional(),
  /** Node ids at which the run stops until an operator continues it. */
  pauseBefore: z.array(nameSchema).max(2000).optional(),
  pauseAfter: z.array(nameSchema).max(2000).optional(),
});
export type StartRun = z.infer<typeof startRunSchema>;

export const retryRunSchema = z.strictObject({
  /** What the call whose outcome was unknown returned. Leaving it out says that the call did not take effect. */
  result: jsonValue.optional(),
  /** Which unknown call is meant, if the run has several. */
  callId: z.string().optional(),
});
export type RetryRun = z.infer<typeof retryRunSchema>;

export const continueRunSchema = z.strictObject({
  /** The node whose breakpoint is meant. Left out: all at which the run is standing. */
  nodeId: nameSchema.optional(),
});
export type ContinueRun = z.infer<typeof continueRunSchema>;

export const runQuerySchema = pageQuerySchema.extend({
  cursor: idCursorSchema("run"),
  status: runStatusSchema.optional(),
  graph: graphIdSchema.optional(),
  parentId: nameSchema.optional(),
  key: nameSchema.optional(),
  unresolved: z.boolean().optional(),
});
export type RunQuery = z.infer<typeof runQuerySchema>;

export const traceEventSchema = z.looseObject({
  /** Counts a run's stored events from 1. A `stream_delta` repeats the number of the stored event before it. */
  seq: z.number().int(),
  step: z.number().int(),
  runId: z.string(),
  at: z.string(),
  event: z.string(),
  nodeId: z.string().optional(),
});
export type TraceEvent = z.infer<typeof traceEventSchema>;
