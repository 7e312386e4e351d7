import { z } from "zod";
import { jsonObject } from "./json.ts";

export const diagnosticSchema = z.object({
  severity: z.enum(["error", "warning"]),
  code: z.string(),
  message: z.string(),
  nodeId: z.string().optional(),
  edgeId: z.string().optional(),
  /** Node ids from the start to the node at fault. */
  path: z.array(z.string()).optional(),
  /** Field values with which a run would take `path`. */
  example: jsonObject.optional(),
});
export type Diagnostic = z.infer<typeof diagnosticSchema>;

export const validationSchema = z.object({ ok: z.boolean(), diagnostics: z.array(diagnosticSchema) });
export type Validation = z.infer<typeof validationSchema>;
