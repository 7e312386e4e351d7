import { z } from "zod";
import { nameSchema } from "./graph.ts";

export const delegateSchema = z.strictObject({
  to: nameSchema,
  /** Whose decisions are delegated. Only an operator may name someone else. */
  from: nameSchema.optional(),
  /** ISO 8601. Now unless given. */
  start: z.string().max(64).optional(),
  /** ISO 8601. A date without a time includes that day. */
  end: z.string().max(64),
  /** For a start or end without an offset. */
  timeZone: z.string().max(64).optional(),
  reason: z.string().max(1000).optional(),
});
export type Delegate = z.infer<typeof delegateSchema>;

export const delegationSchema = z.object({
  id: z.string(),
  from: z.string(),
  to: z.string(),
  start: z.string(),
  end: z.string(),
  reason: z.string().nullable(),
  createdBy: z.string(),
  createdAt: z.string(),
  revokedAt: z.string().nullable(),
});
export type Delegation = z.infer<typeof delegationSchema>;
