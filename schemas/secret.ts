import { z } from "zod";

/**
 * A secret, or the environment variable that holds it. `undefined` is what `process.env.X` gives when X is unset. It
 * passes here and is refused when an engine starts, so that graphs can be validated where there are no secrets.
 */
export const secretSchema = z.union([z.string(), z.strictObject({ env: z.string().min(1) })], {
  error: 'expected a string or { "env": "NAME" }',
});
export type Secret = z.infer<typeof secretSchema> | undefined;

export const secretsSchema = z.union([...secretSchema.options, z.array(secretSchema.optional()).min(1)], {
  error: 'expected a string, { "env": "NAME" } or a list of them',
});
