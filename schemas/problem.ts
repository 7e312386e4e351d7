import { z } from "zod";
import { diagnosticSchema } from "./diagnostic.ts";

/** An RFC 9457 problem document. It lives apart from the errors so that the client need not load Zod. */
export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.number().int(),
  detail: z.string(),
  code: z.string(),
  diagnostics: z.array(diagnosticSchema).optional(),
});
export type Problem = z.infer<typeof problemSchema>;
