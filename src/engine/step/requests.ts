import type { ApprovalRequest, Decision, RequestStatus } from "../../../schemas/approval.ts";
import { type Json, type JsonObject, own } from "../../../schemas/json.ts";
import { argumentReads } from "../../graph/plan/tree.ts";
import type { PlannedNode } from "../../graph/plan/types.ts";
import type { Gate } from "../../nodes/activity.ts";
import { attempt } from "../../nodes/node-error.ts";
import { digestOf } from "../digest.ts";
import { finalCall } from "./calls.ts";
import type { OpenRequest } from "./document.ts";
import { barredElsewhere, standing } from "./votes.ts";
import type { WorkingRun } from "./working-run.ts";

const MAX_TITLE_LENGTH = 1000;
const MAX_DESCRIPTION_LENGTH = 50_000;

/** A gate with nothing special about it. */
export const PLAIN_GATE = {
  editable: [],
  canRespond: false,
  needsComment: [],
  rejections: 1,
  differentFrom: [],
  escalations: [],
  remind: [],
};

type Shown = Pick<ApprovalRequest, "title" | "description" | "calls" | "editable">;

/** What approvers are shown. The digest covers all its values. */
export type Subject = Shown & Pick<ApprovalRequest, "editableTypes" | "digest">;

export function subjectOf(shown: Shown, typeOf?: (editable: string) => Json | undefined): Subject {
  const editableTypes = Object.fromEntries(Object.keys(shown.editable).map((name) => [name, typeOf?.(name) ?? {}]));
  return { ...shown, editableTypes, digest: digestOf(shown) };
}

/** A gate's request as it would be with this state. Throws a `NodeError` or an `ExpressionError`. */
export function gateSubject(run: WorkingRun, node: PlannedNode, gate: Gate, state: JsonObject): Subject {
  const variables = run.variablesAt(node, state);
  const text = (value: unknown, maxLength: number): string | null =>
    typeof value !== "string" ? null : value.length > maxLength ? `${value.slice(0, maxLength)}…` : value;
  const calls = gate.covers.flatMap((nodeId) => {
    const { call } = run.node(nodeId);
    if (!call) return [];
    return { nodeId, tool: call.tool, args: finalCall(run, call.tool, call.args.render(variables) as JsonObject).args };
  });
  return subjectOf(
    {
      title: text(node.gate?.title?.render(variables), MAX_TITLE_LENGTH) ?? node.label ?? node.id,
      description: text(node.gate?.description?.render(variables), MAX_DESCRIPTION_LENGTH),
      calls,
      editable: Object.fromEntries(gate.editable.map((field) => [field, own(state, field) ?? null])),
    },
    (field) => run.program.plan.state.field(field)?.schema,
  );
}

export function openGateRequest(run: WorkingRun, node: PlannedNode, gate: Gate): void {
  const deadline = run.all("timer").find(([, timer]) => timer.nodeId === node.id)?.[1].dueAt;
  openRequest(run, { nodeId: node.id, gate }, node.id, gateSubject(run, node, gate, run.state), deadline);
}

/** For a request that has no timer of a node. One that takes another's place keeps that one's time. */
export function deadlineOf(
  run: WorkingRun,
  gate: Pick<Gate, "expiresInMs"> | undefined,
  kept?: number,
): number | undefined {
  return gate?.expiresInMs === undefined ? undefined : (kept ?? run.around.now + gate.expiresInMs);
}

export function expiryOf(open: OpenRequest | undefined): number | undefined {
  return open?.request.expiresAt ? Date.parse(open.request.expiresAt) : undefined;
}

/** `gateId` is the node that the request says it is from. */
export function openRequest(
  run: WorkingRun,
  waiting: Pick<OpenRequest, "nodeId" | "gate" | "forCall" | "answers">,
  gateId: string,
  subject: Subject,
  deadline: number | undefined,
): void {
  const { id: runId, graphId, requester, trial } = run.record;
  const { stages, isQuestion, canRespond, needsComment, rejections } = waiting.gate;
  const request: ApprovalRequest = {
    id: run.around.newId("req"),
    runId,
    graphId,
    nodeId: gateId,
    status: "pending",
    requester,
    trial,
    ...subject,
    stages,
    stage: stages.findIndex(({ skipped }) => !skipped),
    allowed: isQuestion ? ["respond", "reject"] : canRespond ? ["approve", "reject", "respond"] : ["approve", "reject"],
    needsComment,
    rejections,
    decisions: [],
    barred: [],
    claimedBy: null,
    flag: null,
    createdAt: run.timestamp,
    expiresAt: deadline === undefined ? null : new Date(deadline).toISOString(),
    closedAt: null,
  };
  const open: OpenRequest = {
    kind: "request",
    ...waiting,
    request,
    edits: {},
    stageSince: run.around.now,
    reminders: 0,
  };
  saveRequest(run, run.add(open), open);
  const { id: requestId, title, calls, digest, expiresAt } = request;
  run.trace.push({ event: "approval_requested", nodeId: gateId, requestId, title, calls, digest, stages, expiresAt });
}

/** Keeps a change to a request that is still pending. */
export function saveRequest(run: WorkingRun, token: string, open: OpenRequest): void {
  const requester = open.gate.allowSelfApproval ? [] : run.requesters;
  const request = { ...open.request, barred: [...new Set([...requester, ...barredElsewhere(run, open).keys()])] };
  run.put(token, { ...open, request });
  run.requests.set(request.id, request);
}

/** A stage begins, or begins again after an edit. Its reminders and escalations count from now. */
export function startStage(run: WorkingRun, token: string, open: OpenRequest, stage: number): void {
  const { id: requestId, nodeId, digest } = open.request;
  run.trace.push({ event: "approval_stage_started", nodeId, requestId, stage, digest });
  // A claim is on one stage. Its holder may have no say in another, and would only keep out those who have.
  const request = { ...open.request, stage, claimedBy: null };
  saveRequest(run, token, { ...open, request, stageSince: run.around.now, reminders: 0 });
}

const CLOSING_EVENTS: Record<Exclude<RequestStatus, "pending">, string> = {
  approved: "approval_granted",
  rejected: "approval_rejected",
  responded: "approval_responded",
  expired: "approval_expired",
  withdrawn: "approval_withdrawn",
};

const VERDICTS: Partial<Record<RequestStatus, Decision["decision"]>> = {
  approved: "approve",
  rejected: "reject",
  responded: "respond",
};

/** Closes a request. Its node is left stalled until the machine has been told, or the run is retried. */
export function closeRequest(
  run: WorkingRun,
  token: string,
  { request, nodeId, answers }: OpenRequest,
  status: keyof typeof CLOSING_EVENTS,
  reason?: string,
): void {
  run.put(token, { kind: "stalled", nodeId, answers });
  run.requests.set(request.id, { ...request, status, claimedBy: null, flag: null, closedAt: run.timestamp });
  const verdict = VERDICTS[status];
  const decided = verdict ? standing(request, verdict) : [];
  const users = decided.length > 0 ? decided.map(({ user }) => user) : undefined;
  const { id: requestId, digest } = request;
  run.trace.push({ event: CLOSING_EVENTS[status], nodeId: request.nodeId, requestId, digest, users, reason });
}

/** Asks again wherever a write, in another lane, has changed the calls that an open request shows. */
export function refreshRequests(run: WorkingRun, stateBefore: JsonObject): void {
  const changed = (field: string): boolean => own(run.state, field) !== own(stateBefore, field);
  for (const [token, open] of run.state === stateBefore ? [] : run.all("request")) {
    const { gate, request, edits, forCall } = open;
    if (forCall || !gate.covers.some((id) => argumentReads(run.node(id)).some(changed))) continue;
    const node = run.node(open.nodeId);
    const now = attempt(() => gateSubject(run, node, gate, { ...run.state, ...edits }));
    if (now.ok && digestOf(now.value.calls) === digestOf(request.calls)) continue;
    closeRequest(run, token, open, "withdrawn", "its arguments have changed");
    const reopened = attempt(() => openGateRequest(run, node, gate));
    if (reopened.ok) run.remove(token);
    else run.reports.push({ token, fault: reopened.fault });
  }
}
