import { z } from "zod";

/** A configured model as designers see it. Its address and its key are the operator's business. */
export const modelSummarySchema = z.object({
  /** Its key in the config. */
  key: z.string(),
  /** The provider's id for it. */
  id: z.string(),
  provider: z.string().nullable(),
  hostedTools: z.array(z.string()),
});
export type ModelSummary = z.infer<typeof modelSummarySchema>;

/** A model that a server says it has. */
export const discoveredModelSchema = z.object({
  id: z.string(),
  /** Whether the tenant has a configured model with this id. A graph can name no other. */
  configured: z.boolean(),
});
export type DiscoveredModel = z.infer<typeof discoveredModelSchema>;
