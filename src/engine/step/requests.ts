import type { ApprovalRequest, RequestStatus } from "../../../schemas/approval.ts";
import { type JsonObject, own } from "../../../schemas/json.ts";
import { variablesOf, visitOf } from "../../graph/compile/context.ts";
import { argumentReads } from "../../graph/plan/tree.ts";
import type { PlannedNode } from "../../graph/plan/types.ts";
import type { Gate } from "../../nodes/activity.ts";
import { attempt } from "../../nodes/node-error.ts";
import { digestOf } from "../digest.ts";
import { finalCall } from "./calls.ts";
import type { OpenRequest } from "./document.ts";
import type { WorkingRun } from "./working-run.ts";

const MAX_TITLE_LENGTH = 1000;
const MAX_DESCRIPTION_LENGTH = 50_000;

/** What approvers are shown. The digest covers all of it. */
export type Subject = Pick<ApprovalRequest, "title" | "description" | "calls" | "editable" | "digest">;

export function subjectOf(shown: Omit<Subject, "digest">): Subject {
  return { ...shown, digest: digestOf(shown) };
}

/** A gate's request as it would be with this state. Throws a `NodeError` or an `ExpressionError`. */
export function gateSubject(run: WorkingRun, node: PlannedNode, gate: Gate, state: JsonObject): Subject {
  const variables = variablesOf(run.context, visitOf(run.context, node)?.error, state);
  const text = (value: unknown, maxLength: number): string | null =>
    typeof value !== "string" ? null : value.length > maxLength ? `${value.slice(0, maxLength)}…` : value;
  const calls = gate.covers.flatMap((nodeId) => {
    const { call } = run.node(nodeId);
    if (!call) return [];
    return { nodeId, tool: call.tool, args: finalCall(run, call.tool, call.args.render(variables) as JsonObject).args };
  });
  return subjectOf({
    title: text(node.gate?.title?.render(variables), MAX_TITLE_LENGTH) ?? node.label ?? node.id,
    description: text(node.gate?.description?.render(variables), MAX_DESCRIPTION_LENGTH),
    calls,
    editable: Object.fromEntries(gate.editable.map((field) => [field, own(state, field) ?? null])),
  });
}

export function openGateRequest(run: WorkingRun, node: PlannedNode, gate: Gate): void {
  const deadline = run.all("timer").find(([, timer]) => timer.nodeId === node.id)?.[1].dueAt;
  const request = newRequest(run, node.id, gate, gateSubject(run, node, gate, run.state), deadline);
  run.add({ kind: "request", nodeId: node.id, gate, request, edits: {} });
}

export function newRequest(
  run: WorkingRun,
  nodeId: string,
  { stages, canRespond }: Gate,
  subject: Subject,
  deadline: number | undefined,
): ApprovalRequest {
  const { id: runId, graphId, requester } = run.record;
  const request: ApprovalRequest = {
    id: run.around.newId("req"),
    runId,
    graphId,
    nodeId,
    status: "pending",
    requester,
    ...subject,
    stages,
    stage: 0,
    allowed: canRespond ? ["approve", "reject", "respond"] : ["approve", "reject"],
    decisions: [],
    createdAt: run.timestamp,
    expiresAt: deadline === undefined ? null : new Date(deadline).toISOString(),
    closedAt: null,
  };
  run.requests.set(request.id, request);
  const { id: requestId, title, calls, digest, expiresAt } = request;
  run.trace.push({ event: "approval_requested", nodeId, requestId, title, calls, digest, stages, expiresAt });
  return request;
}

const CLOSING_EVENTS: Record<Exclude<RequestStatus, "pending">, string> = {
  approved: "approval_granted",
  rejected: "approval_rejected",
  responded: "approval_responded",
  expired: "approval_expired",
  withdrawn: "approval_withdrawn",
};

/** Closes a request. Its node is left stalled until the machine has been told, or the run is retried. */
export function closeRequest(
  run: WorkingRun,
  token: string,
  { request, nodeId }: OpenRequest,
  status: keyof typeof CLOSING_EVENTS,
  reason?: string,
): void {
  run.put(token, { kind: "stalled", nodeId });
  run.requests.set(request.id, { ...request, status, closedAt: run.timestamp });
  const decisions = request.decisions.filter(({ voided }) => !voided);
  const decided = status === "approved" ? decisions : status === "expired" || reason ? [] : decisions.slice(-1);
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
