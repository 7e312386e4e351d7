import type { Decide, Decision } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { canonicalJson, type JsonObject } from "../../../schemas/json.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import type { ApprovalOutput, Grant } from "../../nodes/activity.ts";
import { attempt } from "../../nodes/node-error.ts";
import type { Actor } from "../actor.ts";
import type { OpenRequest } from "./document.ts";
import { checkDecision, checkNotCountedElsewhere, standingVotes } from "./eligibility.ts";
import { callDigest } from "./floor.ts";
import { answerReask } from "./reask.ts";
import { closeRequest, gateSubject } from "./requests.ts";
import type { WorkingRun } from "./working-run.ts";

const STATUS = { approve: "approved", reject: "rejected", respond: "responded" } as const;

export function decide(run: WorkingRun, requestId: string, by: Actor, given: Decide): void {
  const [token, found] = run.all("request").find(([, { request }]) => request.id === requestId) ?? [];
  if (!token || !found) throw new CountersignError("already_decided", "This request is no longer pending.");
  checkDecision(run, found, by, given);
  const edits = realEdits(found, given);
  const edited = edits ? withEdits(run, found, edits) : found;
  if (standingVotes(edited.request).some(({ user }) => user === by.user)) {
    throw new CountersignError("already_decided", `"${by.user}" has already approved this request, and counts once.`);
  }
  if (given.decision === "respond" && !given.comment?.trim()) {
    throw new CountersignError("invalid_request", "A response needs a comment.");
  }
  if (given.decision === "approve") checkNotCountedElsewhere(run, edited, by);

  const decision: Decision = {
    user: by.user,
    roles: by.roles,
    credential: by.credential,
    decision: given.decision,
    stage: found.request.stage,
    ...(given.comment !== undefined && { comment: given.comment }),
    ...(edits && { edits }),
    digest: edited.request.digest,
    at: run.timestamp,
  };
  const { at: _at, ...traced } = decision;
  run.trace.push({
    event: "decision_recorded",
    nodeId: found.request.nodeId,
    requestId,
    ...traced,
    calls: edits && edited.request.calls,
  });

  const decisions = [...edited.request.decisions, decision];
  const votes = standingVotes({ decisions });
  const waiting = edited.request.stages.findIndex(
    ({ quorum }, index) => votes.filter(({ stage }) => stage === index).length < quorum,
  );
  const open = { ...edited, request: { ...edited.request, decisions, stage: waiting < 0 ? decision.stage : waiting } };
  if (given.decision === "approve" && waiting >= 0) {
    run.put(token, open);
    run.requests.set(requestId, open.request);
  } else conclude(run, token, open, decision);
}

function conclude(run: WorkingRun, token: string, open: OpenRequest, last: Decision): void {
  const status = STATUS[last.decision];
  const approved = status === "approved";
  const output: ApprovalOutput = {
    status,
    user: last.user,
    comment: last.comment ?? null,
    edits: approved ? open.edits : {},
    grants: approved ? grantsOf(open) : [],
  };
  const fault = open.forCall ? undefined : run.outputFault(open.nodeId, output);
  if (fault) throw new CountersignError("invalid_request", `The run cannot take this decision: ${fault.message}`);
  closeRequest(run, token, open, status);
  if (open.forCall) answerReask(run, token, open.forCall, status, output.grants);
  else run.reports.push({ token, output });
}

function grantsOf({ request }: OpenRequest): Grant[] {
  const votes = standingVotes(request).map(({ user, roles }) => ({ user, roles }));
  const { id: requestId, nodeId: gateId, stages } = request;
  return request.calls.map(({ nodeId, tool, args }) => ({
    requestId,
    gateId,
    nodeId,
    digest: callDigest(tool, args),
    stages,
    votes,
  }));
}

/** The edits that change something, if there are any. */
function realEdits({ request }: OpenRequest, { edits = {}, decision }: Decide): JsonObject | undefined {
  const editable = Object.keys(request.editable);
  for (const field of Object.keys(edits)) {
    if (decision !== "approve") throw new CountersignError("invalid_edit", "Edits go only with an approval.");
    if (editable.includes(field)) continue;
    const offer = editable.length > 0 ? ` Editable: ${editable.join(", ")}.` : " This request has no editable field.";
    throw new CountersignError("invalid_edit", `"${field}" cannot be edited.${didYouMean(field, editable) || offer}`);
  }
  const changed = Object.entries(edits).filter(
    ([field, value]) => canonicalJson(value) !== canonicalJson(request.editable[field]),
  );
  return changed.length > 0 ? Object.fromEntries(changed) : undefined;
}

/** The request about the new values. No earlier decision speaks for those. */
function withEdits(run: WorkingRun, open: OpenRequest, added: JsonObject): OpenRequest {
  const edits = { ...open.edits, ...added };
  const { plan } = run.program;
  const subject = attempt(() => gateSubject(run, run.node(open.nodeId), open.gate, plan.state.apply(run.state, edits)));
  if (!subject.ok) throw new CountersignError("invalid_edit", `The edit is refused: ${subject.fault.message}`);
  const decisions = open.request.decisions.map((decision) => ({ ...decision, voided: true }));
  return { ...open, edits, request: { ...open.request, ...subject.value, decisions } };
}
