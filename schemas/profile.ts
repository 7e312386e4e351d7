import { z } from "zod";

/** The part of a profile that changes what a node does. Publishing freezes it into the version. */
export const profileSettingsSchema = z.strictObject({
  provider: z.enum(["openai", "ollama", "openai_compatible"]).optional(),
  /** A key of the config's models, or a configured model's id. With `provider`, the id. */
  model: z.string().min(1).max(200).optional(),
  /** A template. A node's own `system` follows it. */
  systemPrompt: z.string().optional(),
  temperature: z.number().min(0).max(2).optional(),
  maxTokens: z.number().int().positive().optional(),
  /** The only tools that a node with this profile may offer. An agent that lists none offers these. */
  tools: z.array(z.string().min(1).max(200)).max(1000).optional(),
});
export type ProfileSettings = z.infer<typeof profileSettingsSchema>;

export const saveProfileSchema = profileSettingsSchema.extend({
  role: z.string().max(200).optional(),
  type: z.string().max(200).optional(),
  description: z.string().max(10_000).optional(),
  notes: z.string().max(100_000).optional(),
});
export type SaveProfile = z.infer<typeof saveProfileSchema>;

export const profileSchema = z.object({
  name: z.string(),
  ...saveProfileSchema.shape,
  updatedBy: z.string(),
  updatedAt: z.string(),
});
export type Profile = z.infer<typeof profileSchema>;
