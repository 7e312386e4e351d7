import { z } from "zod";
import { nameSchema } from "./graph.ts";
import { pageQuerySchema } from "./page.ts";

export const DEFAULT_TENANT = "default";

/** Ids, roles and tenants compare without regard to case, so they are kept in this form. */
export function foldName(name: string): string {
  return name.normalize("NFC").toLowerCase();
}

export const principalSchema = z.strictObject({
  user: nameSchema,
  roles: z.array(nameSchema).max(200).optional(),
  tenant: nameSchema.optional(),
  email: z.string().optional(),
  /** What vouched for the user. It is recorded with each decision. */
  credential: nameSchema.optional(),
});
export type Principal = z.infer<typeof principalSchema>;

export const userSchema = z.object({
  id: z.string(),
  tenant: z.string(),
  roles: z.array(z.string()),
  email: z.string().nullable(),
  /** Expressions see this as `run.requesterManager` in the runs that the user starts. */
  manager: z.string().nullable(),
  /** Who they are at the identity provider, once they have signed in there. `claimsAt` dates the claims last stored. */
  identity: z.object({ issuer: z.string(), subject: z.string(), claimsAt: z.string() }).optional(),
  disabled: z.boolean(),
  createdAt: z.string(),
});
export type User = z.infer<typeof userSchema>;

export const createUserSchema = z.strictObject({
  id: nameSchema,
  roles: z.array(nameSchema).max(200),
  email: z.email().optional(),
  manager: nameSchema.optional(),
});
export type CreateUser = z.infer<typeof createUserSchema>;

export const updateUserSchema = z.strictObject({
  roles: z.array(nameSchema).max(200).optional(),
  email: z.email().nullable().optional(),
  manager: nameSchema.nullable().optional(),
  /** Unlinks the user from their account at the identity provider. */
  identity: z.null().optional(),
  disabled: z.boolean().optional(),
});
export type UpdateUser = z.infer<typeof updateUserSchema>;

export const apiKeySchema = z.object({
  id: z.string(),
  user: z.string(),
  label: z.string().nullable(),
  createdBy: z.string(),
  createdAt: z.string(),
  revokedAt: z.string().nullable(),
});
export type ApiKey = z.infer<typeof apiKeySchema>;

/** The only place in which the key itself ever appears. */
export const newApiKeySchema = apiKeySchema.extend({ key: z.string() });
export type NewApiKey = z.infer<typeof newApiKeySchema>;

export const createKeySchema = z.strictObject({ user: nameSchema, label: nameSchema.optional() });
export type CreateKey = z.infer<typeof createKeySchema>;

export const keyQuerySchema = pageQuerySchema.extend({ user: nameSchema.optional() });
export type KeyQuery = z.infer<typeof keyQuerySchema>;
