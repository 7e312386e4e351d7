import { z } from "zod";
import type { People, Stage } from "../../schemas/approval.ts";
import { conditionSchema } from "../../schemas/condition.ts";
import { durationMs, durationSchema } from "../../schemas/duration.ts";
import { nameSchema } from "../../schemas/graph.ts";
import { foldName } from "../../schemas/principal.ts";
import type { Variables } from "../expressions/types.ts";
import type { Escalation } from "./activity.ts";
import type { NodeSite } from "./kind.ts";
import { NodeError } from "./node-error.ts";

const MAX_USERS = 200;

const peopleConfig = z.strictObject({
  role: nameSchema.optional().describe("The role whose holders may decide."),
  roles: z.array(nameSchema).min(1).max(50).optional().describe("Holders of any of these may decide."),
  users: z
    .union([z.string().min(1), z.array(z.string().min(1)).min(1).max(MAX_USERS)], {
      error: "expected a list of user ids",
    })
    .optional()
    .describe("Only these people may decide. Each is a template, which may give an id or a list of ids."),
});
const quorumConfig = z.number().int().min(1).max(100).optional().describe("How many different people must approve.");
const stageConfig = peopleConfig.extend({
  quorum: quorumConfig,
  label: z.string().optional(),
  when: conditionSchema.optional().describe("The stage is skipped unless this holds."),
});
const escalationConfig = peopleConfig.extend({ after: durationSchema });

/** The keys of an approval's config that say who decides. */
export const stagesConfig = peopleConfig.extend({
  quorum: quorumConfig,
  stages: z
    .array(stageConfig)
    .min(1)
    .max(20)
    .optional()
    .describe("One after another, in place of role, users and quorum."),
  escalate: z
    .union([escalationConfig, z.array(escalationConfig).min(1).max(10)], {
      error: "expected { after, roles, users } or a list",
    })
    .optional()
    .describe("Who else may decide once a stage has waited this long."),
});

export interface PlannedStages {
  /** As far as they are known before a run: with every escalation, and `skipped` if they ever can be. */
  stages: Stage[];
  escalatesTo: People[];
  resolve(variables: Variables): { stages: Stage[]; escalations: Escalation[] };
}

/** With `onlyTiming` there are no stages: the config says only what happens to those that come from elsewhere. */
export function planStages(config: z.infer<typeof stagesConfig>, site: NodeSite, onlyTiming = false): PlannedStages {
  if (config.stages && (config.role ?? config.roles ?? config.users ?? config.quorum)) {
    site.error("invalid_value", "It has stages, so role, roles, users and quorum belong in each of those.");
  }
  const escalations = [config.escalate ?? []]
    .flat()
    .map((given, index) => ({ afterMs: durationMs(given.after), ...planPeople(given, `escalate[${index}].`, site) }))
    .sort((a, b) => a.afterMs - b.afterMs);
  const given: z.infer<typeof stageConfig>[] = onlyTiming ? [] : (config.stages ?? [config]);
  const stages = given.map(({ quorum = 1, label, when, ...rest }, index) => {
    const place = config.stages ? `stages[${index}].` : "";
    const people = planPeople(rest, place, site);
    const named = people.known.users.length;
    if (named > 0 && named < quorum && escalations.length === 0) {
      site.error(
        "invalid_value",
        `config.${place}quorum is ${quorum}, but users names only ${named}. Lower it or add users.`,
      );
    }
    return {
      ...people,
      fixed: { quorum, ...(label && { label }) },
      when: when === undefined ? undefined : site.condition(when, `${place}when`),
    };
  });
  if (!onlyTiming && stages.every(({ when }) => when)) {
    site.error(
      "invalid_value",
      "Every stage can be skipped. Let one always be held; an edge's condition can skip the whole gate.",
    );
  }
  const escalatedTo = escalations.length > 0 ? { escalatedTo: escalations.map(({ known }) => known) } : {};
  return {
    stages: stages.map(({ known, fixed, when }) => ({
      ...known,
      ...fixed,
      ...escalatedTo,
      ...(when && { skipped: true }),
    })),
    escalatesTo: escalations.map(({ known }) => known),
    resolve: (variables) => ({
      stages: stages.map(({ known, resolve, fixed, when }) =>
        when && !when.test(variables) ? { ...known, ...fixed, skipped: true } : { ...resolve(variables), ...fixed },
      ),
      escalations: escalations.map(({ afterMs, resolve }) => ({ afterMs, people: resolve(variables) })),
    }),
  };
}

/** Users that an expression chooses are not `known`, so only the roles beside them can meet a floor. */
function planPeople(
  config: z.infer<typeof peopleConfig>,
  place: string,
  site: NodeSite,
): { known: People; resolve(variables: Variables): People } {
  const roles = distinct([config.role ?? [], config.roles ?? []].flat());
  if (roles.length === 0 && config.users === undefined) {
    site.error("missing_key", `Nobody could decide. Add config.${place}role, roles or users.`);
  }
  if (roles.includes("admin")) {
    site.error("invalid_value", "The role admin gives no right to approve. Name an approver role, such as manager.");
  }
  if (roles.some((role) => role.includes("{{"))) {
    site.error(
      "invalid_value",
      `config.${place}roles are fixed names. To choose approvers by an expression, use users.`,
    );
  }
  const listed = [config.users ?? []].flat();
  const template = site.template(listed, `${place}users`);
  if (template.shape.kind === "constant") {
    const known = { roles, users: distinct(listed) };
    return { known, resolve: () => known };
  }
  return {
    known: { roles, users: [] },
    resolve(variables) {
      const chosen = (template.render(variables) as unknown[]).flat().filter((id) => id !== null && id !== "");
      const users = z.array(nameSchema).max(MAX_USERS).safeParse(chosen).data;
      if (!users)
        throw new NodeError("invalid_approvers", `config.${place}users must give at most ${MAX_USERS} user ids.`);
      // An expression that finds nobody must not open the stage to everyone with the role.
      return { roles: users.length > 0 ? roles : [], users: distinct(users) };
    },
  };
}

function distinct(names: string[]): string[] {
  return [...new Set(names.map(foldName))];
}
