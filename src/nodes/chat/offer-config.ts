import { z } from "zod";
import { durationSchema } from "../../../schemas/duration.ts";
import { graphIdSchema, nameSchema } from "../../../schemas/graph.ts";
import { isObject, jsonObject } from "../../../schemas/json.ts";
import { stagesConfig } from "../approval-stages.ts";
import { attemptsConfig } from "../attempts.ts";
import type { GraphReference } from "../kind.ts";

export const ASK_HUMAN = "ask_human";

const description = z.string().max(10_000).optional().describe("What the model is told, in place of the usual.");
const args = jsonObject.optional().describe("Arguments that the graph gives. The model never sees or sets them.");

export const callApprovalConfig = stagesConfig.extend({
  title: z.string().optional().describe("What approvers see first, a template."),
  expiresIn: durationSchema.optional(),
  remind: durationSchema.optional(),
  allowSelfApproval: z.boolean().optional(),
});
export type CallApprovalConfig = z.infer<typeof callApprovalConfig>;

const toolConfig = z.strictObject({
  name: z.string().min(1),
  description,
  args,
  approval: callApprovalConfig.optional().describe("Asked for each call, beside whatever the tool's floor demands."),
  returnDirect: z.boolean().optional().describe("Its result is the agent's answer."),
  ...attemptsConfig.shape,
});
const questionConfig = stagesConfig.pick({ role: true, roles: true, users: true }).extend({
  name: z.literal(ASK_HUMAN),
  description,
  fields: z.array(z.string().min(1)).optional().describe("State fields that the answer may fill."),
  expiresIn: durationSchema.optional(),
});
const graphConfig = z.strictObject({
  graph: graphIdSchema,
  version: z.number().int().positive().optional(),
  name: z.string().min(1).optional(),
  description,
  args,
  returnDirect: z.boolean().optional(),
});
const handoverConfig = z.strictObject({ handover: nameSchema.describe("A node that an edge leads to."), description });
const hostedConfig = z.strictObject({ hosted: z.string().min(1).describe("One of the model's hostedTools.") });

export const offersConfig = z
  .array(
    z.union([z.string().min(1), questionConfig, toolConfig, graphConfig, handoverConfig, hostedConfig], {
      error: "expected a tool's name, or an object with name, graph, handover or hosted",
    }),
  )
  .max(1000)
  .describe("What the model may call.");
export type OfferConfig = z.infer<typeof offersConfig>[number];
export type ToolOfferConfig = z.infer<typeof toolConfig>;
export type QuestionConfig = z.infer<typeof questionConfig>;

/** The graphs among a node's tools. The config need not be valid. */
export function offeredGraphs({ tools }: { tools?: unknown }): GraphReference[] {
  return (Array.isArray(tools) ? tools : []).filter((offer) => isObject(offer) && "graph" in offer);
}
