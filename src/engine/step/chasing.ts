import type { OpenRequest } from "./document.ts";
import { currentStage } from "./eligibility.ts";
import { answerCallRequest } from "./reask.ts";
import { closeRequest, saveRequest } from "./requests.ts";
import type { WorkingRun } from "./working-run.ts";

const MAX_REPEATED_REMINDERS = 30;

/** When a request next needs attention. A gate's own deadline is not among these: that is its node's timer. */
export function nextAlarm(open: OpenRequest): number | undefined {
  const earliest = Math.min(reminderAt(open), escalationAt(open), ownDeadline(open));
  return earliest === Infinity ? undefined : earliest;
}

/** Time running out reminds people, adds people, or ends the request. It never approves. */
export function chase(run: WorkingRun, token: string, before: OpenRequest): void {
  const { now } = run.around;
  if (ownDeadline(before) <= now) {
    closeRequest(run, token, before, "expired");
    if (before.forCall) answerCallRequest(run, token, before, { status: "expired" });
    else run.reports.push({ token, output: { declined: "expired", comment: null } });
    return;
  }
  const { id: requestId, nodeId, stage: index } = before.request;
  let open = before;
  while (escalationAt(open) <= now) {
    const { request, gate } = open;
    const stage = currentStage(request);
    const escalatedTo = gate.escalations.slice(0, (stage.escalatedTo?.length ?? 0) + 1).map(({ people }) => people);
    open = {
      ...open,
      request: { ...request, stages: request.stages.with(index, { ...stage, escalatedTo }), claimedBy: null },
    };
    run.trace.push({ event: "approval_escalated", nodeId, requestId, stage: index, to: escalatedTo.at(-1) });
  }
  // Reminders that were missed while no process was up make one between them.
  if (reminderAt(open) <= now) run.trace.push({ event: "approval_reminded", nodeId, requestId, stage: index });
  while (reminderAt(open) <= now) open = { ...open, reminders: open.reminders + 1 };
  saveRequest(run, token, open);
}

function reminderAt({ gate: { remind }, stageSince, reminders }: OpenRequest): number {
  if (Array.isArray(remind)) return stageSince + (remind[reminders] ?? Infinity);
  return reminders < MAX_REPEATED_REMINDERS ? stageSince + (reminders + 1) * remind : Infinity;
}

function escalationAt({ gate, request, stageSince }: OpenRequest): number {
  return stageSince + (gate.escalations[currentStage(request).escalatedTo?.length ?? 0]?.afterMs ?? Infinity);
}

/** A question, or a request about one call, has no node of its own to keep its deadline. */
function ownDeadline({ forCall, answers, request }: OpenRequest): number {
  return (forCall ?? answers) !== undefined && request.expiresAt ? Date.parse(request.expiresAt) : Infinity;
}
