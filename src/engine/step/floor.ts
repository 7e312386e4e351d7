import type { Stage } from "../../../schemas/approval.ts";
import { type JsonObject, own } from "../../../schemas/json.ts";
import type { Grant, Vote } from "../../nodes/activity.ts";
import type { ApprovalRule } from "../../nodes/catalog.ts";
import { attempt } from "../../nodes/node-error.ts";
import { admits, admitsOnly } from "../../nodes/stage.ts";
import { digestOf } from "../digest.ts";
import type { Tool } from "../ports/calls.ts";
import { EVERY_TOOL } from "./document.ts";
import { unfilled } from "./seats.ts";
import { personsOf } from "./votes.ts";
import type { WorkingRun } from "./working-run.ts";

/** What a grant is bound to. */
export function callDigest(tool: string, args: JsonObject): string {
  return digestOf({ tool, args });
}

/** The rules of a tool's floor that apply to these final arguments. One whose `when` cannot be evaluated applies. */
export function rulesFor(
  { repair }: Partial<Pick<WorkingRun, "repair">>,
  tool: Tool,
  args: JsonObject,
): ApprovalRule[] {
  const rules = tool.approval.filter(({ when }) => {
    const verdict = when && attempt(() => when.test((name) => own(args, name) ?? null));
    return !verdict?.ok || verdict.value;
  });
  const mayRepeat = repair?.askAgainFor.some((name) => name === tool.name || name === EVERY_TOOL);
  return rules.length === 0 && mayRepeat ? tool.approval.slice(0, 1) : rules;
}

/** The check at dispatch: the rules that the votes on exactly this call do not meet, with no person counted twice. */
export function unmetRules(run: WorkingRun, tool: Tool, args: JsonObject, grants: Grant[]): ApprovalRule[] {
  const rules = rulesFor(run, tool, args);
  if (rules.length === 0) return [];
  const digest = callDigest(tool.name, args);
  const votes = grants.filter((grant) => grant.digest === digest).flatMap((grant) => grant.votes);
  // Someone who has voted, or has been voted for, is not counted again through a delegation.
  const direct = votes.map(({ user }) => user);
  const distinct = votes.filter(
    ({ user, onBehalfOf }) =>
      !onBehalfOf ||
      (!direct.includes(onBehalfOf.user) &&
        votes.find((vote) => vote.onBehalfOf?.user === onBehalfOf.user)?.user === user),
  );
  const demands = rules.map((rule) => {
    const isOwn = (vote: Vote): boolean => personsOf(vote).some((person) => run.requesters.includes(person));
    const counted = distinct.filter((vote) => countsToward(rule, vote) && (rule.allowSelfApproval || !isOwn(vote)));
    return { rule, seats: rule.quorum, candidates: counted.map(({ user }) => user) };
  });
  return unfilled(demands).map(({ rule }) => rule);
}

/** A delegate counts toward a rule only as one of its own people, unless the rule says otherwise. */
export function countsToward(rule: ApprovalRule, vote: Vote): boolean {
  return (
    admits(rule, vote) ||
    (rule.allowDelegation === true && vote.onBehalfOf !== undefined && admits(rule, vote.onBehalfOf))
  );
}

/** A rule that the stage stands for, and that this vote would not count toward. */
export function ruleAgainst(stage: Stage, rules: ApprovalRule[], vote: Vote): ApprovalRule | undefined {
  return rules.find((rule) => admitsOnly(stage, rule) && !countsToward(rule, vote));
}

/** The rules that none of these stages is sure to meet. No seat of a stage stands for two rules. */
export function rulesBeyond(stages: Stage[], rules: ApprovalRule[]): ApprovalRule[] {
  const spare = stages.map((stage) => ({ stage, seats: stage.quorum }));
  return rules.filter((rule) => {
    const standIn = spare.find(({ stage, seats }) => seats >= rule.quorum && admitsOnly(stage, rule));
    if (standIn) standIn.seats -= rule.quorum;
    return !standIn;
  });
}
