import { z } from "zod";
import { approvalRuleSchema } from "./approval.ts";
import { nameSchema } from "./graph.ts";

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
    if (
      value !== undefined ||
      !["approval", "tenants", "tenant", "filter", "requester", "signal", "events", "graphs", "scope"].includes(key)
    )
      continue;
    const message = "is undefined, which would silently drop the restriction. Give it a value, or remove the key";
    context.addIssue({ code: "custom", path: [key], message });
  }
}

export function isBaseUrl(text: string): boolean {
  return /^https?:\/\/[^@/?#]+(\/[^?#]*)?$/i.test(text) && URL.canParse(text);
}
