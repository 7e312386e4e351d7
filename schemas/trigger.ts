import { z } from "zod";

/** What starts a tenant's runs from outside. It holds no secret, filter or template. */
export const triggerListSchema = z.object({
  webhooks: z.array(z.object({ name: z.string(), graph: z.string(), scheme: z.string() })),
  schedules: z.array(
    z.object({
      name: z.string(),
      graph: z.string(),
      cron: z.string(),
      timeZone: z.string(),
      /** Null if it never falls due again. */
      nextAt: z.string().nullable(),
    }),
  ),
});
export type TriggerList = z.infer<typeof triggerListSchema>;
