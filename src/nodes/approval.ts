import { z } from "zod";
import { durationMs, durationSchema } from "../../schemas/duration.ts";
import { nameSchema } from "../../schemas/graph.ts";
import type { JsonObject, JsonSchema } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import type { ApprovalOutput, Gate } from "./activity.ts";
import { planStages, stagesConfig } from "./approval-stages.ts";
import type { NodeKind, NodeSite, Write } from "./kind.ts";

const config = z.strictObject({
  title: z.string().optional().describe("What approvers see first, a template."),
  description: z.string().optional().describe("More for approvers to read, a template."),
  ...stagesConfig.shape,
  covers: z.array(nameSchema).optional().describe("The tool nodes whose calls are shown and granted."),
  editable: z.array(z.string().min(1)).optional().describe("The fields that an approver may change."),
  expiresIn: durationSchema.optional(),
  remind: z
    .union([durationSchema, z.array(durationSchema).min(1).max(30)], { error: "expected a duration or a list of them" })
    .optional()
    .describe("Reminds a stage's people this often, or once after each of these."),
  rejections: z
    .number()
    .int()
    .min(1)
    .max(100)
    .optional()
    .describe("How many of a stage must reject to end it. 1 unless given."),
  requireComment: z
    .union([z.boolean(), z.literal("reject")], { error: 'expected true, false or "reject"' })
    .optional()
    .describe("Whether every decision, or only a rejection, needs a comment."),
  differentFrom: z.array(nameSchema).optional().describe("Gates whose approvers may not approve here."),
  allowSelfApproval: z.boolean().optional(),
  saveAs: z.string().min(1).optional().describe("Gets { status, user, comment }, or the comment if it is a string."),
});
type Config = z.infer<typeof config>;

const ANSWER: JsonSchema = {
  type: "object",
  properties: { status: { type: "string" }, user: { type: "string" }, comment: { type: ["string", "null"] } },
};

const COMMENTED = { true: ["approve", "reject"], reject: ["reject"], false: [] } as const;
const MIN_REMINDER_MS = 1000;

export const approval: NodeKind<Config> = {
  type: "approval",
  aliases: ["human-approval"],
  displayName: "Approval",
  description: "Waits for people to decide, and grants the calls that it covers.",
  possibleOutcomes: ["approved", "rejected", "responded", "expired"],
  config,
  plan(config, site) {
    const { saveAs } = config;
    const expiresInMs = config.expiresIn === undefined ? undefined : durationMs(config.expiresIn);
    const people = planStages(config, site);
    const gate: Omit<Gate, "stages" | "escalations"> = {
      covers: [...new Set(config.covers)],
      editable: [...new Set(config.editable)],
      allowSelfApproval: config.allowSelfApproval ?? false,
      canRespond: site.edges.some((edge) => edge.on === "responded"),
      needsComment: ["respond", ...COMMENTED[`${config.requireComment ?? false}`]],
      rejections: config.rejections ?? 1,
      differentFrom: planDifferentFrom(config, site),
      remind: planReminders(config, site),
      ...(expiresInMs !== undefined && { expiresInMs }),
    };
    const savesComment = saveAs !== undefined && site.field(saveAs)?.schema.type === "string";
    const saved = saveAs ? [site.write(saveAs, savesComment ? { type: "string" } : ANSWER, "saveAs")] : [];
    if (saveAs && gate.editable.includes(saveAs)) {
      site.error("invalid_value", `"${saveAs}" is both editable and config.saveAs. Save the answer in another field.`);
    }
    const answer = ({ status, user, comment }: ApprovalOutput): JsonObject =>
      saveAs ? { [saveAs]: savesComment ? (comment ?? "") : { status, user, comment } } : {};
    return {
      outcomes: [
        { name: "approved", writes: [...gate.editable.map((field) => planEdit(field, site)), ...saved] },
        { name: "rejected", writes: saved },
        { name: "responded", optional: true, writes: saved },
        ...(expiresInMs === undefined ? [] : [{ name: "expired" }]),
      ],
      deadline: expiresInMs === undefined ? undefined : { afterMs: expiresInMs, outcome: "expired" },
      gate: {
        ...gate,
        stages: people.stages,
        title: config.title === undefined ? undefined : site.text(config.title, "title"),
        description: config.description === undefined ? undefined : site.text(config.description, "description"),
      },
      work: {
        mode: "invoked",
        actor: "approval",
        start: (variables) => ({ kind: "approval", gate: { ...gate, ...people.resolve(variables) } }),
        finish: (output: ApprovalOutput) => ({
          outcome: output.status,
          updates: { ...output.edits, ...answer(output) },
          grants: output.grants,
        }),
      },
    };
  },
};

function planDifferentFrom({ differentFrom = [] }: Config, site: NodeSite): string[] {
  const types = [approval.type, ...(approval.aliases ?? [])];
  const gates =
    differentFrom.length > 0 ? site.graph.nodes.filter(({ type }) => types.includes(type)).map(({ id }) => id) : [];
  for (const id of differentFrom.filter((id) => !gates.includes(id))) {
    site.error("unknown_node", `config.differentFrom names "${id}", which is no approval.${didYouMean(id, gates)}`);
  }
  return differentFrom;
}

function planReminders({ remind = [] }: Config, site: NodeSite): Gate["remind"] {
  if (Array.isArray(remind)) return remind.map(durationMs).sort((a, b) => a - b);
  if (durationMs(remind) < MIN_REMINDER_MS) site.error("invalid_value", "config.remind must be at least a second.");
  return durationMs(remind);
}

function planEdit(field: string, site: NodeSite): Write {
  const reducer = site.field(field)?.reducer ?? "replace";
  if (reducer !== "replace") {
    const reason = `An edit replaces a value, and "${field}" has the reducer ${reducer}.`;
    site.error("invalid_value", `${reason} Make another field editable.`);
  }
  return site.write(field, {}, "editable");
}
