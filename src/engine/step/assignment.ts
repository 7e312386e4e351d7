import type { Reassign } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { admits, admitsOnly, describeStage, type Person } from "../../nodes/stage.ts";
import { type Actor, holds } from "../actor.ts";
import type { Lapse } from "./command.ts";
import {
  checkCountable,
  checkFirstVote,
  checkNotRequester,
  checkUnclaimed,
  currentStage,
  pendingRequest,
  type Voter,
  voteOf,
} from "./eligibility.ts";
import { saveRequest, startStage } from "./requests.ts";
import { personsOf, standing, vacancies } from "./votes.ts";
import type { WorkingRun } from "./working-run.ts";

// Commands that change who is looking at a request. None of them is a decision.

export function claim(run: WorkingRun, requestId: string, by: Voter & Actor): void {
  const [token, open] = pendingRequest(run, requestId);
  const { request } = open;
  const vote = voteOf(request, by);
  checkNotRequester(run, open, vote, by);
  checkUnclaimed(request, vote);
  checkFirstVote(request, vote);
  // Someone who cannot approve must not keep out those who can.
  checkCountable(run, open, vote, by);
  if (request.claimedBy === by.user) return;
  run.trace.push({
    event: "approval_claimed",
    nodeId: request.nodeId,
    requestId,
    user: by.user,
    credential: by.credential,
  });
  saveRequest(run, token, { ...open, request: { ...request, claimedBy: by.user } });
}

export function release(run: WorkingRun, requestId: string, by: Actor): void {
  const [token, open] = pendingRequest(run, requestId);
  const { request } = open;
  if (request.claimedBy !== by.user && !holds(by, "operator")) {
    throw new CountersignError("forbidden", "Only the person who claimed a request, or an operator, may release it.");
  }
  if (request.claimedBy === null) return;
  run.trace.push({
    event: "approval_released",
    nodeId: request.nodeId,
    requestId,
    user: by.user,
    credential: by.credential,
  });
  saveRequest(run, token, { ...open, request: { ...request, claimedBy: null } });
}

/**
 * Hands the current stage to named people. Where the stage stands for a rule of a tool's floor, they must still be
 * people of that rule. `known` are those of them whose roles are on record.
 */
export function reassign(
  run: WorkingRun,
  requestId: string,
  by: Actor,
  { users, comment }: Reassign,
  known: Person[],
): void {
  const [token, open] = pendingRequest(run, requestId);
  const { request } = open;
  const before = currentStage(request);
  const refuse = (message: string): never => {
    throw new CountersignError("invalid_request", message);
  };
  // Whether a rule applies is left aside, since an edit could still make it.
  const floor = request.calls
    .flatMap(
      ({ tool }) =>
        run.around.catalog.tools.get(tool)?.approval ?? refuse(`This process does not know the tool "${tool}".`),
    )
    .filter((rule) => admitsOnly(before, rule));
  const byRole = floor.filter(({ roles }) => roles.length > 0);
  const roles = (byRole[0]?.roles ?? []).filter((role) => byRole.every((rule) => rule.roles.includes(role)));
  const stage = { ...before, roles, users };
  const counted = standing(request).flatMap(personsOf);
  for (const user of users) {
    if (user === by.user) throw new CountersignError("forbidden", "An operator may not hand a request to themselves.");
    if (request.barred.includes(user) || counted.includes(user)) {
      refuse(`"${user}" cannot approve this request: they started the run, or have been counted already.`);
    }
    const person = known.find((person) => person.user === user) ?? { user, roles };
    const outside = floor.find((rule) => !admits(rule, person));
    if (outside) refuse(`The tool's policy needs ${describeStage(outside)}, and "${user}" is not among them.`);
  }
  const seats = vacancies(request)[request.stage] ?? 0;
  if (users.length < seats) refuse(`The stage needs ${seats} more approvals, so name at least that many people.`);

  const { nodeId } = request;
  run.trace.push({
    event: "approval_reassigned",
    nodeId,
    requestId,
    users,
    comment,
    user: by.user,
    credential: by.credential,
  });
  saveRequest(run, token, {
    ...open,
    request: { ...request, stages: request.stages.with(request.stage, stage), claimedBy: null },
  });
}

/** Records that a request has become impossible to satisfy, or possible again. */
export function flag(run: WorkingRun, requestId: string, reason: string | null): void {
  const [token, open] = run.all("request").find(([, { request }]) => request.id === requestId) ?? [];
  if (!token || !open || open.request.flag === reason) return;
  run.trace.push({
    event: reason ? "approval_flagged" : "approval_unflagged",
    nodeId: open.request.nodeId,
    requestId,
    reason,
  });
  saveRequest(run, token, { ...open, request: { ...open.request, flag: reason } });
}

/** While a request is pending, the vote or claim of someone who has lost the right to it stops counting. */
export function lapse(run: WorkingRun, { requestId, user, roles, castBy }: Omit<Lapse, "type">): void {
  const [token, open] = run.all("request").find(([, { request }]) => request.id === requestId) ?? [];
  if (!token || !open) return;
  const { request } = open;
  const lapsed = standing(request).filter((vote) => {
    if (castBy !== undefined && vote.at > castBy) return false;
    const held = [vote, vote.onBehalfOf].find((person) => person?.user === user);
    // A delegate's own roles may be what the tool's floor counted, so any loss of a role ends the vote.
    if (held && vote.onBehalfOf && held === vote) return !roles || held.roles.some((role) => !roles.includes(role));
    const stages = [request.stages[vote.stage], open.gate.stages[vote.stage]];
    return held && !(roles && stages.some((stage) => stage && admits(stage, { user, roles })));
  });
  const claimedBy = request.claimedBy === user ? null : request.claimedBy;
  if (lapsed.length === 0 && claimedBy === request.claimedBy) return;
  const decisions = request.decisions.map((decision) =>
    lapsed.includes(decision) ? { ...decision, voided: true } : decision,
  );
  run.trace.push({
    event: lapsed.length > 0 ? "decision_lapsed" : "approval_released",
    nodeId: request.nodeId,
    requestId,
    user,
  });
  const waiting = vacancies({ ...request, decisions }).findIndex((seats) => seats > 0);
  if (waiting === request.stage) saveRequest(run, token, { ...open, request: { ...request, decisions, claimedBy } });
  else startStage(run, token, { ...open, request: { ...request, decisions } }, waiting);
}
