import { z } from "zod";
import { parseDuration, timeoutSchema } from "./duration.ts";
import { nameSchema } from "./graph.ts";

function lifetimeSchema(longest: string): z.ZodString {
  return timeoutSchema.refine((text) => (parseDuration(text) ?? 0) <= (parseDuration(longest) ?? 0), {
    error: `expected at most ${longest}`,
  });
}

export const sessionLifetimeSchema = lifetimeSchema("90 days");

const DOT_SEGMENT = /^[^?#]*\/(\.|%2e){1,2}([/?#]|$)/i;

/** Where a browser goes once it is signed in. It is put after the site's own address, and cannot climb out of that. */
export const returnToSchema = z
  .string()
  .max(1000)
  .refine((text) => /^\/(?!\/)[!-~]*$/.test(text) && !text.includes("\\") && !DOT_SEGMENT.test(text), {
    error: 'expected a percent-encoded path within this site, such as "/#/inbox"',
  });

export const createLoginLinkSchema = z.strictObject({
  user: nameSchema,
  /** 15 minutes unless given. */
  expiresIn: lifetimeSchema("24h").optional(),
  returnTo: returnToSchema.optional(),
});
export type CreateLoginLink = z.infer<typeof createLoginLinkSchema>;

/** The only place in which the link's secret ever appears. */
export const loginLinkSchema = z.object({
  id: z.string(),
  user: z.string(),
  /** The whole link, or null if the config has no `publicUrl`. */
  url: z.string().nullable(),
  /** What follows the server's address in the link. */
  path: z.string(),
  expiresAt: z.string(),
});
export type LoginLink = z.infer<typeof loginLinkSchema>;

export const signedOutSchema = z.object({
  /** How many sessions and unused links have stopped working. */
  ended: z.number().int(),
});
export type SignedOut = z.infer<typeof signedOutSchema>;
