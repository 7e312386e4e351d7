import { z } from "zod";
import { conditionSchema } from "./condition.ts";
import { nameSchema } from "./graph.ts";
import { jsonObject } from "./json.ts";
import { idCursorSchema, pageQuerySchema } from "./page.ts";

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
    /** Whether a delegate who is not among these people may vote for one who is. */
    allowDelegation: z.boolean().optional(),
  })
  .refine((rule) => rule.role ?? rule.roles ?? rule.users, { error: "say who approves, with roles or users" });
export type ApprovalRuleConfig = z.infer<typeof approvalRuleSchema>;

/** Some people. An empty list does not restrict, and `users` beside `roles` narrows them; with both empty it is nobody. */
export const peopleSchema = z.object({ roles: z.array(z.string()), users: z.array(z.string()) });
export type People = z.infer<typeof peopleSchema>;

/** Who may vote and how many must. */
export const stageSchema = peopleSchema.extend({
  quorum: z.number().int(),
  label: z.string().optional(),
  /** Those whom escalation has added. */
  escalatedTo: z.array(peopleSchema).optional(),
  /** Its condition does not hold, so nobody is asked. */
  skipped: z.boolean().optional(),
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
  /** The `digest` of a preview of these edits. The decision is refused if they would now give anything else. */
  previewed: z.string().max(200).optional(),
  /** Whose delegation to use. It is needed only by someone who holds several, or who could also vote as themselves. */
  onBehalfOf: nameSchema.optional(),
});
export type Decide = z.infer<typeof decideSchema>;

/** Each names the digest that its author saw, since a list is not read as closely as one request. */
export const decideManySchema = z.strictObject({
  decisions: z
    .array(decideSchema.extend({ id: z.string().min(1).max(200), digest: z.string().max(200) }))
    .min(1)
    .max(100),
});
export type DecideMany = z.infer<typeof decideManySchema>;

export const reassignSchema = z.strictObject({
  /** Who decides the current stage from now on. */
  users: z.array(nameSchema).min(1).max(200),
  comment: z.string().max(10_000).optional(),
});
export type Reassign = z.infer<typeof reassignSchema>;

export const decisionSchema = z.object({
  user: z.string(),
  roles: z.array(z.string()),
  /** The person who had delegated this decision, with their roles at the time. */
  onBehalfOf: z.object({ user: z.string(), roles: z.array(z.string()) }).optional(),
  /** What vouched for the user: `key:ID`, `library`, and so on. */
  credential: z.string(),
  decision: verdictSchema,
  stage: z.number().int(),
  comment: z.string().optional(),
  edits: jsonObject.optional(),
  /** The digest of the values that this decision speaks for. */
  digest: z.string(),
  at: z.string(),
  /** It no longer counts: a later edit has changed the values, or its author has lost the right to it. */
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
  /** Its run is a trial, whose owner plays the approvers. */
  trial: z.boolean(),
  calls: z.array(z.object({ nodeId: z.string(), tool: z.string(), args: jsonObject })),
  /** The fields that an approver may edit, with their values. */
  editable: jsonObject,
  /** The JSON Schema of each of those. */
  editableTypes: jsonObject,
  digest: z.string(),
  stages: z.array(stageSchema),
  /** The index of the stage that is voting. */
  stage: z.number().int(),
  /** The kinds of decision that this request takes. */
  allowed: z.array(verdictSchema),
  /** Those of them that need a comment. */
  needsComment: z.array(verdictSchema),
  /** How many people must reject to end it. */
  rejections: z.number().int(),
  decisions: z.array(decisionSchema),
  /** Who may not approve it: its requester, and those who count elsewhere in the run. */
  barred: z.array(z.string()),
  /** While it is claimed, only this person may decide. */
  claimedBy: z.string().nullable(),
  /** Why the people who may decide it are too few, if they are. */
  flag: z.string().nullable(),
  createdAt: z.string(),
  expiresAt: z.string().nullable(),
  closedAt: z.string().nullable(),
});
export type ApprovalRequest = z.infer<typeof approvalRequestSchema>;

export const decidedManySchema = z.object({
  /** In the order of the decisions. */
  results: z.array(
    z.union([
      z.object({ id: z.string(), ok: z.literal(true), request: approvalRequestSchema }),
      z.object({
        id: z.string(),
        ok: z.literal(false),
        status: z.number().int(),
        code: z.string(),
        message: z.string(),
      }),
    ]),
  ),
});
export type DecidedMany = z.infer<typeof decidedManySchema>;

export const approvalQuerySchema = pageQuerySchema.extend({
  cursor: idCursorSchema("req"),
  status: requestStatusSchema.optional(),
  runId: nameSchema.optional(),
  /** Only requests that nobody can satisfy. For operators and auditors. */
  flagged: z.boolean().optional(),
});
export type ApprovalQuery = z.infer<typeof approvalQuerySchema>;
