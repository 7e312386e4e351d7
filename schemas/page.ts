import { z } from "zod";

export const pageQuerySchema = z.strictObject({
  limit: z.number().int().min(1).max(1000).optional(),
  cursor: z.string().min(1).max(4096).optional(),
});
export type PageQuery = z.infer<typeof pageQuerySchema>;

/** For a list in the order of its ids. Any other text, such as `null`, would give the first page again, or none. */
export function idCursorSchema(prefix: "run" | "req"): typeof pageQuerySchema.shape.cursor {
  const error = "expected the `next` of the page before";
  return z
    .string()
    .refine((text) => text.startsWith(prefix) && /^..._[0-9a-z]{26}$/.test(text), { error })
    .optional();
}

export interface Page<T> {
  items: T[];
  /** The `cursor` of the next page, or null after the last. */
  next: string | null;
}

export function pageSchema<T>(item: z.ZodType<T>): z.ZodType<Page<T>> {
  return z.object({ items: z.array(item), next: z.string().nullable() });
}
