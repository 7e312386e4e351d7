import { z } from "zod";
import { isBaseUrl, refuseUndefinedRestrictions, tenantsSchema } from "./config-parts.ts";
import { secretsSchema } from "./secret.ts";

/** Lets admins add providers of their own. */
export const providersConfigSchema = z
  .strictObject({
    hosts: z.array(z.string().min(1)).min(1, { error: "name at least one host, or remove providers" }),
    /** With a list, the first encrypts and the others still decrypt. */
    encryptionKey: secretsSchema.optional(),
    tenants: tenantsSchema.optional(),
  })
  .superRefine(refuseUndefinedRestrictions);
export type ProvidersConfig = z.output<typeof providersConfigSchema>;

const settingsSchema = z.strictObject({
  provider: z.enum(["openai", "ollama", "openai_compatible"]),
  baseUrl: z
    .string()
    .max(2000)
    .refine(isBaseUrl, { error: "expected an http or https URL with no credentials or query" }),
  /** The provider's id of the model. */
  model: z.string().min(1).max(512),
  structuredOutput: z.enum(["json_schema", "json_object", "prompt"]).optional(),
});
export type ProviderSettings = z.infer<typeof settingsSchema>;

export const saveProviderSchema = settingsSchema.extend({
  /** Left out, the stored key stays unless `baseUrl` changes. Null removes it. */
  apiKey: z
    .string()
    .regex(/^[!-~]{1,4096}$/, { error: "expected up to 4096 ASCII characters, with no spaces" })
    .nullable()
    .optional(),
});
export type SaveProvider = z.infer<typeof saveProviderSchema>;

export const providerSchema = z.object({
  /** What graphs and profiles give as their `model`. */
  name: z.string(),
  ...settingsSchema.shape,
  hasKey: z.boolean(),
  updatedBy: z.string(),
  updatedAt: z.string(),
});
export type Provider = z.infer<typeof providerSchema>;

export const providerListSchema = z.object({
  items: z.array(providerSchema),
  /** The hosts that a provider may be at. None, unless the config lets this tenant add providers. */
  hosts: z.array(z.string()),
});
export type ProviderList = z.infer<typeof providerListSchema>;
