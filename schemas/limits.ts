import { z } from "zod";

const MIB = 1024 * 1024;
const limit = (value: number): z.ZodDefault<z.ZodNumber> => z.number().int().positive().default(value);

export const limitsSchema = z.strictObject({
  maxRequestBytes: limit(4 * MIB),
  maxJsonDepth: limit(64),
  maxNodes: limit(2000),
  maxEdges: limit(10_000),
  maxNesting: limit(16),
  maxResultBytes: limit(MIB),
  maxStateBytes: limit(16 * MIB),
  /** Node visits in a run whose graph sets no `maxSteps`. */
  defaultMaxSteps: limit(1000),
  /** The most that a graph's `maxSteps` may be. */
  maxSteps: limit(100_000),
  maxMapItems: limit(10_000),
  /** What validating one graph may take, in the thread that large ones go to. */
  maxValidationMs: limit(60_000),
  maxValidationHeapBytes: limit(1024 * MIB),
  /** Tool and model calls in flight in one process. */
  maxConcurrentCalls: limit(256),
  /** Child processes for SQL and searches, in each process. */
  maxSqlProcesses: limit(4),
  /** Sustained rate for each API key and each webhook, in each process. */
  requestsPerSecond: limit(200),
  requestBurst: limit(1000),
});

export type Limits = z.output<typeof limitsSchema>;
export const DEFAULT_LIMITS: Limits = limitsSchema.parse({});
