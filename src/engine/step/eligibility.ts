import type { ApprovalRequest, Decide, Stage } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { foldName } from "../../../schemas/principal.ts";
import { isWithin } from "../../graph/plan/tree.ts";
import type { Vote } from "../../nodes/activity.ts";
import { admits, describeStage, type Person } from "../../nodes/stage.ts";
import type { OpenRequest } from "./document.ts";
import { ruleAgainst, rulesFor } from "./floor.ts";
import { barredElsewhere, personsOf, standing } from "./votes.ts";
import type { WorkingRun } from "./working-run.ts";

/** Someone who acts on a request, with those who have delegated their decisions to them at this moment. */
export interface Voter extends Person {
  delegators: Person[];
  aliases?: Alias[];
}

/** A user whom a run may know under another name, which is their e-mail address. */
export interface Alias {
  user: string;
  name: string;
}

/** The pending request with this id. One whose deadline has passed is closed, even if no worker has got to it yet. */
export function pendingRequest(run: WorkingRun, requestId: string): [token: string, OpenRequest] {
  const found = run.all("request").find(([, { request }]) => request.id === requestId);
  if (!found) throw new CountersignError("already_decided", "This request is no longer pending.");
  const [, { request, nodeId }] = found;
  const deadlines = run.all("timer").filter(([, timer]) => isWithin(run.node(nodeId), run.node(timer.nodeId)));
  const earliest = Math.min(
    Date.parse(request.expiresAt ?? "") || Infinity,
    ...deadlines.map(([, { dueAt }]) => dueAt),
  );
  if (earliest <= run.around.now)
    throw new CountersignError("already_decided", "The time to decide this request has run out.");
  return found;
}

export function currentStage({ stages, stage }: Pick<ApprovalRequest, "stages" | "stage">): Stage {
  return stages[stage] as Stage;
}

/** In whose right a person acts: their own if they have one, else that of someone who has delegated to them. */
export function voteOf(request: ApprovalRequest, { user, roles, delegators }: Voter, onBehalfOf?: string): Vote {
  const stage = currentStage(request);
  if (onBehalfOf === undefined && admits(stage, { user, roles })) return { user, roles };
  const named = delegators.filter((person) => onBehalfOf === undefined || person.user === foldName(onBehalfOf));
  const admitted = named.filter((person) => admits(stage, person));
  const spent = [...request.barred, ...standing(request).flatMap(personsOf)];
  const delegator = admitted.find((person) => !spent.includes(person.user)) ?? admitted[0];
  if (delegator) return { user, roles, onBehalfOf: delegator };
  const who = onBehalfOf === undefined ? `"${user}"` : `"${user}", on behalf of "${onBehalfOf}",`;
  throw new CountersignError(
    "not_eligible",
    `${who} may not decide this request. It is waiting for ${describeStage(stage)}.`,
  );
}

/** Refuses a decision that is about other values than the request's, or that the gate does not take. */
export function checkDecision(request: ApprovalRequest, { decision, digest, comment }: Decide): void {
  if (digest === undefined ? request.decisions.some(({ edits }) => edits) : digest !== request.digest) {
    const fault = digest === undefined ? "This request has been edited" : "The digest is not that of this request";
    throw new CountersignError(
      "stale_request",
      `${fault}. Read it again, and send its current digest with the decision.`,
    );
  }
  if (!request.allowed.includes(decision)) {
    throw new CountersignError(
      "invalid_request",
      `This request takes ${request.allowed.join(" or ")}, not ${decision}.`,
    );
  }
  if (request.needsComment.includes(decision) && !comment?.trim()) {
    throw new CountersignError("invalid_request", `To ${decision} here needs a comment.`);
  }
}

export function checkUnclaimed({ claimedBy }: ApprovalRequest, vote: Vote): void {
  if (claimedBy === null || personsOf(vote).includes(claimedBy)) return;
  throw new CountersignError("claimed", `"${claimedBy}" has claimed this request. They or an operator can release it.`);
}

export function checkFirstVote(request: ApprovalRequest, vote: Vote): void {
  const counted = standing(request).flatMap(personsOf);
  const again = personsOf(vote).find((person) => counted.includes(person));
  if (again)
    throw new CountersignError("already_decided", `"${again}" has already decided this request, and counts once.`);
}

function namesOf(vote: Vote, { aliases = [] }: Voter): string[] {
  const persons = personsOf(vote);
  return [...persons, ...aliases.filter(({ user }) => persons.includes(user)).map(({ name }) => name)];
}

export function checkNotRequester(run: WorkingRun, { gate }: OpenRequest, vote: Vote, by: Voter): void {
  const own = namesOf(vote, by).find((person) => run.requesters.includes(person));
  if (gate.allowSelfApproval || own === undefined) return;
  const how = own === run.record.requester ? "started" : "forked or edited";
  throw new CountersignError("self_approval", `"${own}" ${how} this run, so someone else must approve it.`);
}

/** Refuses an approval now that could not be counted when the call is made. */
export function checkCountable(run: WorkingRun, open: OpenRequest, vote: Vote, by: Voter): void {
  const barred = barredElsewhere(run, open);
  for (const person of namesOf(vote, by)) {
    if (barred.has(person)) throw new CountersignError("not_eligible", `"${person}" ${barred.get(person)}.`);
  }
  for (const { tool: name, args } of vote.onBehalfOf ? open.request.calls : []) {
    const tool = run.around.catalog.tools.get(name);
    if (!tool)
      throw new CountersignError("invalid_config", `This process does not know the policy of the tool "${name}".`);
    const unmet = ruleAgainst(currentStage(open.request), rulesFor(run, tool, args), vote);
    if (!unmet) continue;
    const message = `The tool "${name}" needs ${describeStage(unmet)}, and its policy lets no other delegate stand in.`;
    throw new CountersignError("not_eligible", message);
  }
}
