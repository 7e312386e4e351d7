import { z } from "zod";
import { approvalRuleSchema } from "./approval.ts";
import { nameSchema } from "./graph.ts";

/**
 * A secret, or the environment variable that holds it. `undefined` is what `process.env.X` gives when X is unset. It
 * passes here and is refused when an engine starts, so that graphs can be validated where there are no secrets.
 */
export const secretSchema = z.union([z.string(), z.strictObject({ env: z.string().min(1) })], {
  error: 'expected a string or { "env": "NAME" }',
});
export type Secret = z.infer<typeof secretSchema> | undefined;

export const tenantsSchema = z
  .array(nameSchema)
  .min(1, { error: "name at least one tenant, or remove the key to allow all" });

export const approvalSchema = z.union(
  [
    approvalRuleSchema,
    z.array(approvalRuleSchema).min(1, { error: "give at least one rule, or remove the key if no approval is needed" }),
  ],
  { error: "expected a rule or a list of rules; remove the key if no approval is needed" },
);

/** These keys restrict. One that a lookup or a typo left undefined must not pass for "no restriction". */
export function refuseUndefinedRestrictions(config: object, context: z.RefinementCtx): void {
  for (const [key, value] of Object.entries(config)) {
    if (value !== undefined || !["approval", "tenants", "tenant", "scope"].includes(key)) continue;
    const message = "is undefined, which would silently drop the restriction. Give it a value, or remove the key";
    context.addIssue({ code: "custom", path: [key], message });
  }
}

export function isBaseUrl(text: string): boolean {
  return /^https?:\/\/[^@/?#]+(\/[^?#]*)?$/i.test(text) && URL.canParse(text);
}
