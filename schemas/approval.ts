import { z } from "zod";
import { conditionSchema } from "./condition.ts";
import { nameSchema } from "./graph.ts";
import { jsonObject } from "./json.ts";
import { pageQuerySchema } from "./page.ts";

/** One rule of a tool's floor: the least approval that the operator demands. */
export const approvalRuleSchema = z
  .strictObject({
    role: nameSchema.optional(),
    roles: z.array(nameSchema).min(1).optional(),
    users: z.array(nameSchema).min(1).optional(),
    quorum: z.number().int().min(1).max(100).optional(),
    /** A condition on the tool's arguments. Left out, the rule always applies. */
    when: conditionSchema.optional(),
    allowSelfApproval: z.boolean().optional(),
  })
  .refine((rule) => rule.role ?? rule.roles ?? rule.users, { error: "say who approves, with roles or users" });
export type ApprovalRuleConfig = z.infer<typeof approvalRuleSchema>;

/** Who may vote and how many must. An empty list does not restrict; `users` beside `roles` narrows them. */
export const stageSchema = z.object({
  roles: z.array(z.string()),
  users: z.array(z.string()),
  quorum: z.number().int(),
});
export type Stage = z.infer<typeof stageSchema>;

export const requestStatusSchema = z.enum(["pending", "approved", "rejected", "responded", "expired", "withdrawn"]);
export type RequestStatus = z.infer<typeof requestStatusSchema>;

const verdictSchema = z.enum(["approve", "reject", "respond"]);

export const decideSchema = z.strictObject({
  decision: verdictSchema,
  comment: z.string().max(10_000).optional(),
  edits: jsonObject.optional(),
  digest: z.string().max(200).optional(),
});
export type Decide = z.infer<typeof decideSchema>;

export const decisionSchema = z.object({
  user: z.string(),
  roles: z.array(z.string()),
  /** What vouched for the user: `key:ID`, `library`, and so on. */
  credential: z.string(),
  decision: verdictSchema,
  stage: z.number().int(),
  comment: z.string().optional(),
  edits: jsonObject.optional(),
  /** The digest of the values that this decision speaks for. */
  digest: z.string(),
  at: z.string(),
  /** Set once a later edit has changed the values. */
  voided: z.boolean().optional(),
});
export type Decision = z.infer<typeof decisionSchema>;

export const approvalRequestSchema = z.object({
  id: z.string(),
  runId: z.string(),
  graphId: z.string(),
  nodeId: z.string(),
  status: requestStatusSchema,
  title: z.string(),
  description: z.string().nullable(),
  requester: z.string(),
  calls: z.array(z.object({ nodeId: z.string(), tool: z.string(), args: jsonObject })),
  /** The fields that an approver may edit, with their values. */
  editable: jsonObject,
  digest: z.string(),
  stages: z.array(stageSchema),
  /** The index of the stage that is voting. */
  stage: z.number().int(),
  /** The kinds of decision that this request takes. */
  allowed: z.array(verdictSchema),
  decisions: z.array(decisionSchema),
  createdAt: z.string(),
  expiresAt: z.string().nullable(),
  closedAt: z.string().nullable(),
});
export type ApprovalRequest = z.infer<typeof approvalRequestSchema>;

export const approvalQuerySchema = pageQuerySchema.extend({
  status: requestStatusSchema.optional(),
  runId: nameSchema.optional(),
});
export type ApprovalQuery = z.infer<typeof approvalQuerySchema>;
