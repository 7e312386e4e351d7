import type { People, Stage } from "../../../schemas/approval.ts";
import type { Condition } from "../../../schemas/condition.ts";
import { canonicalJson } from "../../../schemas/json.ts";
import { foldName } from "../../../schemas/principal.ts";
import { admitsOnly, describeStage, peopleOf } from "../../nodes/stage.ts";
import { quoted } from "../plan/diagnostics.ts";

interface PeopleConfig {
  role?: string;
  roles?: string[];
  users?: string | string[];
}

interface StageConfig extends PeopleConfig {
  quorum?: number;
  when?: Condition;
}

/**
 * The keys that gates and agents' approvals share, as they are written. A plan would not do: it knows neither which
 * expression picks the users nor which condition skips a stage.
 */
export interface Policy extends StageConfig {
  stages?: StageConfig[];
  escalate?: PeopleConfig | PeopleConfig[];
  allowSelfApproval?: boolean;
  editable?: string[];
  differentFrom?: string[];
  rejections?: number;
  requireComment?: boolean | "reject";
}

type ConditionalStage = Stage & { when?: Condition };

const COMMENTS = [false, "reject", true];

/** Each way in which a policy asks for less than it did. Each completes a sentence that starts with its name. */
export function policyWeakenings(before: Policy, after: Policy): string[] {
  const editable = missingFrom(before.editable, after.editable);
  const distinct = missingFrom(after.differentFrom, before.differentFrom);
  const [comments, nowComments] = [before, after].map(({ requireComment = false }) => COMMENTS.indexOf(requireComment));
  const { rejections = 1 } = after;
  return [
    ...stageWeakenings(stagesOf(before), stagesOf(after)),
    after.allowSelfApproval && !before.allowSelfApproval && "now lets the requester approve.",
    editable.length > 0 && `now lets approvers change ${quoted(editable)}.`,
    distinct.length > 0 && `no longer needs other people than those who approved at ${quoted(distinct)}.`,
    rejections > (before.rejections ?? 1) && `now takes ${rejections} rejections to stop.`,
    Number(nowComments) < Number(comments) && "asks for fewer comments.",
  ].filter((sentence) => typeof sentence === "string");
}

function stageWeakenings(before: ConditionalStage[], after: ConditionalStage[]): string[] {
  // Each old stage needs a new one of its own. An earlier match gives way if it can take another.
  const matches = new Map<ConditionalStage, ConditionalStage>();
  const match = (old: ConditionalStage, tried: Set<ConditionalStage>): boolean =>
    after.some((stage) => {
      if (tried.has(stage) || !isAsStrict(stage, old)) return false;
      tried.add(stage);
      const rival = matches.get(stage);
      if (rival && !match(rival, tried)) return false;
      matches.set(stage, old);
      return true;
    });
  const lost = before.filter((old) => !match(old, new Set()));
  if (lost.length === 0) return [];
  return [`asked for ${describe(before)}, and now asks for ${describe(after)}.`];
}

function isAsStrict(stage: ConditionalStage, old: ConditionalStage): boolean {
  const [own, ...later] = peopleOf(stage);
  const within = (people: People | undefined, allowed: People[]): boolean =>
    !!people && allowed.some((rule) => admitsOnly({ ...people, quorum: 1 }, rule));
  return (
    stage.quorum >= old.quorum &&
    (stage.when === undefined || canonicalJson(stage.when) === canonicalJson(old.when)) &&
    // With nobody named, it only tightens the stages of a tool's floor.
    (old.roles.length + old.users.length === 0 || within(own, [old])) &&
    later.every((people) => within(people, peopleOf(old)))
  );
}

function stagesOf(policy: Policy): ConditionalStage[] {
  const escalatedTo = [policy.escalate ?? []].flat().map(namedIn);
  return (policy.stages ?? [policy]).map(({ quorum = 1, when, ...people }) => ({
    ...namedIn(people),
    quorum,
    when,
    escalatedTo,
  }));
}

/** An expression counts as a name, so any change to one is a change of people. */
function namedIn({ role, roles = [], users = [] }: PeopleConfig): People {
  return {
    roles: [role ?? [], roles].flat().map(foldName),
    users: [users].flat().map((user) => (user.includes("{{") ? user : foldName(user))),
  };
}

function describe(stages: ConditionalStage[]): string {
  const condition = (when: Condition): string => (typeof when === "string" ? when : JSON.stringify(when));
  return stages
    .map((stage) => describeStage(stage) + (stage.when ? ` if ${condition(stage.when)}` : ""))
    .join(", then ");
}

/** The names that are in `names` and not in `list`. */
export function missingFrom(list: string[] = [], names: string[] = []): string[] {
  return names.filter((name) => !list.includes(name));
}
