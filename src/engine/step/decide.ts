import type { ApprovalRequest, Decide, Decision } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { own } from "../../../schemas/json.ts";
import type { ApprovalOutput, Grant } from "../../nodes/activity.ts";
import { admits, peopleOf } from "../../nodes/stage.ts";
import type { OpenRequest } from "./document.ts";
import { realEdits, withEdits } from "./edits.ts";
import {
  checkCountable,
  checkDecision,
  checkFirstVote,
  checkNotRequester,
  checkUnclaimed,
  currentStage,
  pendingRequest,
  type Voter,
  voteOf,
} from "./eligibility.ts";
import { callDigest } from "./floor.ts";
import { answerCallRequest } from "./reask.ts";
import { closeRequest, saveRequest, startStage } from "./requests.ts";
import { supplyResult } from "./trial.ts";
import { replyOf } from "./turns/questions.ts";
import { personsOf, standing, vacancies } from "./votes.ts";
import type { WorkingRun } from "./working-run.ts";

const STATUS = { approve: "approved", reject: "rejected", respond: "responded" } as const;

export function decide(run: WorkingRun, requestId: string, by: Voter & { credential: string }, given: Decide): void {
  const [token, found] = pendingRequest(run, requestId);
  const approves = given.decision === "approve";
  const vote = voteOf(found.request, by, given.onBehalfOf);
  if (approves) checkNotRequester(run, found, vote, by);
  checkUnclaimed(found.request, vote);
  checkDecision(found.request, given);
  const reply = found.gate.isQuestion && !found.forCall ? replyOf(run, found, given) : undefined;
  const edits = found.gate.isQuestion ? given.edits : realEdits(found.request, given);
  const edited = edits && !found.gate.isQuestion ? withEdits(run, found, edits) : found;
  // Edits can bring state into the calls that the request's own digest does not cover.
  if (given.previewed !== undefined && given.previewed !== edited.request.digest) {
    throw new CountersignError("stale_request", "These edits no longer give what was previewed. Check them again.");
  }
  checkFirstVote(edited.request, vote);
  // An edit can change who must approve. Its author's vote then counts only if their stage still wants it.
  const counts = admits(currentStage(edited.request), vote.onBehalfOf ?? vote);
  if (approves) checkCountable(run, edited, vote, by);

  const decision: Decision = {
    ...vote,
    credential: by.credential,
    decision: given.decision,
    stage: edited.request.stage,
    ...(given.comment !== undefined && { comment: given.comment }),
    ...(edits && { edits }),
    digest: edited.request.digest,
    at: run.timestamp,
    ...(!counts && { voided: true }),
  };
  const { at: _at, ...traced } = decision;
  const calls = edits && edited.request.calls;
  run.trace.push({ event: "decision_recorded", nodeId: found.request.nodeId, requestId, ...traced, calls });

  const request = { ...edited.request, decisions: [...edited.request.decisions, decision], claimedBy: null };
  const open = { ...edited, request };
  const waiting = vacancies(request).findIndex((seats) => seats > 0);
  if (found.gate.isQuestion) {
    closeRequest(run, token, open, STATUS[given.decision]);
    if (reply) run.reports.push({ token, output: reply });
    else {
      run.remove(token);
      supplyResult(run, open, given);
    }
  } else if (approves ? waiting < 0 : given.decision === "respond" || isRejected(open))
    conclude(run, token, open, decision);
  else if (waiting !== request.stage || edits) startStage(run, token, open, waiting);
  else saveRequest(run, token, open);
}

/** Enough people have rejected it, or so many of those named that the rest cannot make the quorum. */
function isRejected({ request, gate }: OpenRequest): boolean {
  const stage = currentStage(request);
  const rejections = standing(request, "reject").filter((decision) => decision.stage === request.stage);
  const people = [...peopleOf(stage), ...gate.escalations.map(({ people }) => people)];
  if (rejections.length >= request.rejections) return true;
  if (people.some(({ users }) => users.length === 0)) return false;
  const voted = standing(request).flatMap((vote) => (vote.stage === request.stage ? personsOf(vote) : []));
  const yetToVote = new Set(people.flatMap(({ users }) => users).filter((user) => !voted.includes(user)));
  return yetToVote.size < (vacancies(request)[request.stage] ?? 0);
}

function conclude(run: WorkingRun, token: string, open: OpenRequest, last: Decision): void {
  const status = STATUS[last.decision];
  const approved = status === "approved";
  const output: ApprovalOutput = {
    status,
    user: last.user,
    comment: last.comment ?? null,
    edits: approved ? open.edits : {},
    grants: approved ? grantsOf(open.request) : [],
  };
  const fault = open.forCall ? undefined : run.outputFault(open.nodeId, output);
  if (fault) throw new CountersignError("invalid_request", `The run cannot take this decision: ${fault.message}`);
  if (approved) {
    const gateId = open.request.nodeId;
    const persons = [...(own(run.approvers, gateId) ?? []), ...standing(open.request, "approve").flatMap(personsOf)];
    run.approvers = { ...run.approvers, [gateId]: [...new Set(persons)] };
  }
  closeRequest(run, token, open, status);
  if (open.forCall) answerCallRequest(run, token, open, output);
  else run.reports.push({ token, output });
}

function grantsOf(request: ApprovalRequest): Grant[] {
  const votes = standing(request, "approve").map(({ user, roles, onBehalfOf }) => ({ user, roles, onBehalfOf }));
  const { id: requestId, nodeId: gateId } = request;
  const stages = request.stages.filter(({ skipped }) => !skipped);
  return request.calls.map(({ nodeId, tool, args }) => ({
    requestId,
    gateId,
    nodeId,
    digest: callDigest(tool, args),
    stages,
    votes,
  }));
}
