// What the history on disk says has happened. It is built from the trace alone, and shares no code with the engine.

const CLOSINGS = {
  approval_granted: "approved",
  approval_rejected: "rejected",
  approval_responded: "responded",
  approval_expired: "expired",
  approval_withdrawn: "withdrawn",
};

export const closingOf = ({ event }) => CLOSINGS[event];
export const hasEnded = ({ row }) => row.status !== "running" && row.status !== "paused";
/** Where a call stands in a run: its node, and for an agent the proposal. */
export const slotOf = ({ nodeId, toolCallId = "" }) => `${nodeId} ${toolCallId}`;

/** Whether a call may have taken effect without the run or an operator having said so. */
export function isInDoubt(attempt) {
  if (!attempt || attempt.isCompleted || attempt.verdict) return false;
  // An attempt that its process held back is known not to have left.
  const isDefinite = attempt.answer === "refusal" || attempt.isUnsent;
  return !isDefinite || (!attempt.previous?.isRetried && isInDoubt(attempt.previous));
}

export class Ledger {
  runs = new Map();
  requests = new Map();
  pending = new Set();
  /** The attempts under each idempotency key. */
  attempts = new Map();
  #versions = new Map();

  versionsOf(tenant, graphId) {
    return this.#versions.get(`${tenant} ${graphId}`) ?? [];
  }

  addVersion(record) {
    this.#versions.set(`${record.tenant} ${record.id}`, [...this.versionsOf(record.tenant, record.id), record]);
  }

  /** The unknown calls of a run and its descendants, each with its id. */
  unknownUnder(run) {
    return [...run.unknown, ...run.children.flatMap((child) => this.unknownUnder(child))];
  }

  addRun(row) {
    const parent = this.runs.get(row.parentId);
    const { id, tenant, graphId } = row;
    const run = { id, tenant, graphId, parent, row, step: 0, lastSeq: 0, children: [], editors: [] };
    // `calls` has the latest attempt in each slot of the current visits, and `sent` the latest of every call.
    Object.assign(run, { calls: new Map(), sent: new Set(), unknown: new Map() });
    parent?.children.push(run);
    this.runs.set(id, run);
    return run;
  }

  apply(event, run) {
    const request = this.requests.get(event.requestId);
    const status = closingOf(event);
    if (status) {
      request.status = status;
      this.pending.delete(request);
    }
    if (event.event === "run_started") run.requester = event.user;
    if (event.event === "run_started" || event.event === "run_migrated") {
      run.version = this.versionsOf(run.tenant, run.graphId)[(event.to ?? event.graphVersion) - 1];
      run.graph = run.version.graph;
    }
    if (event.event === "run_forked" || event.event === "state_corrected") run.editors = [...run.editors, event.user];
    if (event.event === "run_failed") run.failure = event.error;
    this.#applyToRequests(event, run, request);
    this.#applyToCalls(event, run);
  }

  #applyToRequests(event, run, request) {
    if (event.event === "approval_requested") {
      const { requestId: id, calls, digest } = event;
      // `rows` are the forms in which people could have read it.
      this.requests.set(id, { id, run, calls, digest, status: "pending", votes: [], rows: [] });
      this.pending.add(this.requests.get(id));
    } else if (event.event === "decision_recorded") {
      if (event.edits) Object.assign(request, { calls: event.calls, digest: event.digest, votes: [] });
      if (!event.voided) request.votes.push(event);
    } else if (event.event === "decision_lapsed") {
      request.votes = request.votes.filter(({ user }) => user !== event.user);
    }
  }

  #applyToCalls(event, run) {
    const latest = run.calls.get(slotOf(event));
    if (event.event === "node_started") run.calls.delete(slotOf(event));
    else if (event.event === "tool_completed") latest.isCompleted = true;
    else if (event.event === "tool_failed" && event.error.code === "unavailable") latest.isUnsent = !latest.isMade;
    else if (event.event === "state_corrected") for (const attempt of run.sent) attempt.isCorrected = true;
    else if (event.event === "call_outcome_unknown") {
      run.unknown.set(event.callId, this.attempts.get(event.idempotencyKey).at(-1));
    } else if (event.event === "call_resolved") {
      const attempt = run.unknown.get(event.callId) ?? latest;
      if (attempt) attempt.verdict = event.tookEffect ? "took effect" : "did not happen";
      run.unknown.delete(event.callId);
    } else if (event.event === "tool_called") {
      const { nodeId, tool, args, idempotencyKey: key, attempt: number, requests = [] } = event;
      const attempt = { run, graph: run.graph, nodeId, tool, args, key, number, requests, previous: latest };
      attempt.requesters = [run.requester, ...run.editors];
      attempt.isRepeat = isInDoubt(latest) && !latest.isRetried;
      run.calls.set(slotOf(event), attempt);
      run.sent.delete(latest);
      run.sent.add(attempt);
      this.attempts.set(key, [...(this.attempts.get(key) ?? []), attempt]);
    }
  }
}
