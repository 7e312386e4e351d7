import { type JsonObject, own } from "../../../schemas/json.ts";
import type { Grant } from "../../nodes/activity.ts";
import type { ApprovalRule, ToolInfo } from "../../nodes/catalog.ts";
import { attempt } from "../../nodes/node-error.ts";
import { admits } from "../../nodes/stage.ts";
import { digestOf } from "../digest.ts";

type Vote = Grant["votes"][number];

/** What a grant is bound to. */
export function callDigest(tool: string, args: JsonObject): string {
  return digestOf({ tool, args });
}

/** The rules of a tool's floor that apply to these final arguments. One whose `when` cannot be evaluated applies. */
export function rulesFor(tool: ToolInfo, args: JsonObject): ApprovalRule[] {
  return tool.approval.filter(({ when }) => {
    const verdict = when && attempt(() => when.test((name) => own(args, name) ?? null));
    return !verdict?.ok || verdict.value;
  });
}

/** The check at dispatch: the rules that the votes on exactly this call do not meet, with no person counted twice. */
export function unmetRules(tool: ToolInfo, args: JsonObject, grants: Grant[], requester: string): ApprovalRule[] {
  const rules = rulesFor(tool, args);
  if (rules.length === 0) return [];
  const digest = callDigest(tool.name, args);
  const votes = grants.filter((grant) => grant.digest === digest).flatMap((grant) => grant.votes);
  const counts = (rule: ApprovalRule, vote: Vote): boolean =>
    admits(rule, vote) && (rule.allowSelfApproval || vote.user !== requester);

  // Bipartite matching: a person who could serve two rules is moved if that lets both be met.
  const serving = new Map<string, ApprovalRule>();
  const fillSeat = (rule: ApprovalRule, tried: Set<string>): boolean =>
    votes.some((vote) => {
      if (tried.has(vote.user) || !counts(rule, vote)) return false;
      tried.add(vote.user);
      const current = serving.get(vote.user);
      if (current && !fillSeat(current, tried)) return false;
      serving.set(vote.user, rule);
      return true;
    });
  return rules.filter((rule) => !Array.from({ length: rule.quorum }).every(() => fillSeat(rule, new Set())));
}
