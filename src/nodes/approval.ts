import { z } from "zod";
import type { Stage } from "../../schemas/approval.ts";
import { durationMs, durationSchema } from "../../schemas/duration.ts";
import { nameSchema } from "../../schemas/graph.ts";
import type { JsonObject, JsonSchema } from "../../schemas/json.ts";
import { foldName } from "../../schemas/principal.ts";
import type { ApprovalOutput, Gate } from "./activity.ts";
import type { NodeKind, NodeSite, Write } from "./kind.ts";

const config = z.strictObject({
  title: z.string().optional().describe("What approvers see first, a template."),
  description: z.string().optional().describe("More for approvers to read, a template."),
  role: nameSchema.optional().describe("The role whose holders may decide."),
  roles: z.array(nameSchema).min(1).max(50).optional().describe("Holders of any of these may decide."),
  users: z.array(nameSchema).min(1).max(200).optional().describe("Only these people may decide."),
  quorum: z.number().int().min(1).max(100).optional().describe("How many different people must approve."),
  covers: z.array(nameSchema).optional().describe("The tool nodes whose calls are shown and granted."),
  editable: z.array(z.string().min(1)).optional().describe("The fields that an approver may change."),
  expiresIn: durationSchema.optional(),
  allowSelfApproval: z.boolean().optional(),
  saveAs: z.string().min(1).optional().describe("Gets { status, user, comment }, or the comment if it is a string."),
});
type Config = z.infer<typeof config>;

const ANSWER: JsonSchema = {
  type: "object",
  properties: { status: { type: "string" }, user: { type: "string" }, comment: { type: ["string", "null"] } },
};

export const approval: NodeKind<Config> = {
  type: "approval",
  aliases: ["human-approval"],
  displayName: "Approval",
  description: "Waits for people to decide, and grants the calls that it covers.",
  config,
  plan(config, site) {
    const { saveAs } = config;
    const expiresInMs = config.expiresIn === undefined ? undefined : durationMs(config.expiresIn);
    const gate: Gate = {
      stages: [planStage(config, site)],
      covers: [...new Set(config.covers)],
      editable: [...new Set(config.editable)],
      allowSelfApproval: config.allowSelfApproval ?? false,
      canRespond: site.edges.some((edge) => edge.on === "responded"),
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
        title: config.title === undefined ? undefined : site.text(config.title, "title"),
        description: config.description === undefined ? undefined : site.text(config.description, "description"),
      },
      work: {
        mode: "invoked",
        actor: "approval",
        start: () => ({ kind: "approval", gate }),
        finish: (output: ApprovalOutput) => ({
          outcome: output.status,
          updates: { ...output.edits, ...answer(output) },
          grants: output.grants,
        }),
      },
    };
  },
};

function planStage(config: Config, site: NodeSite): Stage {
  const roles = [...new Set([...(config.role ? [config.role] : []), ...(config.roles ?? [])].map(foldName))];
  const users = [...new Set(config.users?.map(foldName))];
  const quorum = config.quorum ?? 1;
  if (roles.length + users.length === 0) {
    site.error("missing_key", "Nobody could decide. Add config.role, config.roles or config.users.");
  }
  if (roles.includes("admin")) {
    site.error("invalid_value", "The role admin gives no right to approve. Name an approver role, such as manager.");
  }
  if (users.length > 0 && users.length < quorum) {
    site.error(
      "invalid_value",
      `The quorum is ${quorum}, but users names only ${users.length}. Lower it or add users.`,
    );
  }
  return { roles, users, quorum };
}

function planEdit(field: string, site: NodeSite): Write {
  const reducer = site.field(field)?.reducer ?? "replace";
  if (reducer !== "replace") {
    const reason = `An edit replaces a value, and "${field}" has the reducer ${reducer}.`;
    site.error("invalid_value", `${reason} Make another field editable.`);
  }
  return site.write(field, {}, "editable");
}
