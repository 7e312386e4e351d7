import { z } from "zod";
import { nameSchema } from "./graph.ts";
import { jsonValue } from "./json.ts";

export const memoryKeySchema = z.strictObject({ namespace: nameSchema, key: nameSchema });

export const memoryEntrySchema = z.object({
  namespace: z.string(),
  key: z.string(),
  value: jsonValue,
  updatedAt: z.string(),
});
export type MemoryEntry = z.infer<typeof memoryEntrySchema>;
