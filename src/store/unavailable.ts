import { CountersignError } from "../../schemas/errors.ts";

export function unavailable(reason: string, cause?: unknown): CountersignError {
  return new CountersignError("unavailable", `The database ${reason}`, { cause, retryAfterSeconds: 1 });
}
