import { z } from "zod";
import { durationMs, durationSchema, timeoutSchema } from "../../schemas/duration.ts";
import type { AttemptPolicy } from "./activity.ts";

const maxAttempts = z.number().int().min(1).max(100);

/** The config keys of every node that calls out. */
export const attemptsConfig = z.strictObject({
  retry: z
    .union(
      [
        maxAttempts,
        z.strictObject({ maxAttempts, backoff: durationSchema.optional(), maxBackoff: durationSchema.optional() }),
      ],
      { error: "expected a number of attempts, or { maxAttempts, backoff, maxBackoff }" },
    )
    .optional()
    .describe("Attempts in all, and the wait before the second, which doubles each time."),
  timeout: timeoutSchema.optional().describe("How long one attempt may take."),
});

export function attemptPolicy({ retry, timeout }: z.infer<typeof attemptsConfig>): AttemptPolicy {
  const { maxAttempts, backoff, maxBackoff } = typeof retry === "object" ? retry : { maxAttempts: retry };
  return {
    ...(maxAttempts !== undefined && { maxAttempts }),
    ...(backoff !== undefined && { backoffMs: durationMs(backoff) }),
    ...(maxBackoff !== undefined && { maxBackoffMs: durationMs(maxBackoff) }),
    ...(timeout !== undefined && { timeoutMs: durationMs(timeout) }),
  };
}
