import type { ApprovalRuleConfig } from "../../schemas/approval.ts";
import { foldName } from "../../schemas/principal.ts";
import { configError, refuseProblems } from "../config/error.ts";
import { compileCondition } from "../expressions/condition.ts";
import type { TypeScope } from "../expressions/types.ts";
import type { EnforcedRule } from "../nodes/catalog.ts";

/** A tool's floor, with names folded and each `when` checked against the tool's arguments. */
export function compileRules(
  approval: ApprovalRuleConfig | ApprovalRuleConfig[] | undefined,
  scope: TypeScope,
  place: string,
): EnforcedRule[] {
  if (approval === undefined) return [];
  if (!Array.isArray(approval)) return [compileRule(approval, scope, place)];
  return approval.map((rule, index) => compileRule(rule, scope, `${place}[${index}]`));
}

function compileRule(rule: ApprovalRuleConfig, scope: TypeScope, place: string): EnforcedRule {
  const roles = distinct([rule.role ?? [], rule.roles ?? []].flat());
  const users = distinct(rule.users ?? []);
  const { quorum = 1, allowSelfApproval = false, allowDelegation = false } = rule;
  if (users.length > 0 && users.length < quorum) {
    throw configError(place, `its quorum is ${quorum}, but it names only ${users.length}. Add users, or lower quorum.`);
  }
  if (rule.when === undefined) return { roles, users, quorum, allowSelfApproval, allowDelegation };
  const when = compileCondition(rule.when, scope);
  refuseProblems(`${place}.when`, when);
  return { roles, users, quorum, allowSelfApproval, allowDelegation, when };
}

function distinct(names: string[]): string[] {
  return [...new Set(names.map(foldName))];
}
