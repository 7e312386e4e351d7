import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { isLive, visitOf } from "../../graph/compile/context.ts";
import type { RunRecord } from "../ports/records.ts";
import { suspendActivities } from "./activities.ts";
import { breakpointsOf } from "./breakpoints.ts";
import { startChild } from "./children.ts";
import type { ChildReport, Message } from "./command.ts";
import type { Sent } from "./dispatch.ts";
import { isAtRisk, type RunDocument, type RunState, type StoredSnapshot, statusOf } from "./document.ts";
import { activeNodes, deliverReports } from "./drive.ts";
import { sendDueCalls } from "./send-calls.ts";
import { persist } from "./snapshot.ts";
import type { Trace, WorkingRun } from "./working-run.ts";

export interface Stepped extends RunState {
  trace: Trace[];
  requests: ApprovalRequest[];
  /** Calls that this process must make once the step is committed. */
  sent: Sent[];
  /** For its children and its parent, in the same commit. */
  messages: Message[];
}

type Before = Omit<RunDocument, "snapshot">;

/** Lets a run come to rest, starts what is due, and says what the step has made of it. */
export function conclude(run: WorkingRun, before: Before): Stepped {
  do deliverReports(run);
  while (startChild(run));
  const sent = sendDueCalls(run);
  if (run.failure && !run.cancelled) suspendActivities(run);

  const { activities, failure, cancelled, unknownCalls, signals, approvers, repair, lastToken, trace, messages } = run;
  const parts = {
    ...before,
    version: run.record.graphVersion,
    snapshot: snapshotOf(run),
    repair,
    ...(run.hasActed && { hasActed: run.hasActed }),
    activities,
    failure,
    cancelled,
    unknownCalls,
    signals,
    approvers,
    lastToken,
  };
  const status = statusOf(parts);
  const result = status === "completed" ? run.context.result : null;
  if (result) trace.push({ event: "run_completed", ...result });
  else if (status === "failed" && failure !== before.failure) {
    trace.push({ event: "run_failed", nodeId: failure?.nodeId, error: failure });
  }
  const document = { ...parts, lastSeq: before.lastSeq + trace.length };
  const record: RunRecord = {
    ...run.record,
    status,
    step: run.record.step + 1,
    currentNodes: result || cancelled ? [] : currentNodes(run),
    outcome: result?.outcome ?? null,
    error: failure,
    breakpoints: breakpointsOf(run),
    unresolved: unknownCalls.length > 0,
    updatedAt: run.timestamp,
  };

  const { id: childId, parentId, parentNodeId } = record;
  const atRisk = isAtRisk(document);
  const isNews =
    status !== run.record.status ||
    repair !== before.repair ||
    run.hasActed !== before.hasActed ||
    failure !== before.failure ||
    unknownCalls !== before.unknownCalls ||
    atRisk !== isAtRisk(before);
  if (parentId && isNews) {
    const report: ChildReport = {
      type: "report",
      childId,
      nodeId: parentNodeId ?? "",
      status,
      result,
      error: failure,
      unknownCalls,
      atRisk,
      hasActed: run.hasActed,
      editors: repair?.by,
    };
    messages.push({ runId: parentId, command: report });
  }
  return { record, document, trace, requests: [...run.requests.values()], sent, messages };
}

function snapshotOf(run: WorkingRun): StoredSnapshot {
  const snapshot = persist(run.program.machine, run.snapshot);
  if (run.cancelled) return { ...snapshot, status: "stopped" };
  return run.failure ? { ...snapshot, status: "error", error: run.failure } : snapshot;
}

/** Where the run stands: the innermost nodes that are working or held. */
function currentNodes(run: WorkingRun): string[] {
  const current = activeNodes(run).filter((node) => {
    const { held, outcome } = visitOf(run.context, node) ?? {};
    if (!isLive(run.context, node) || held === "container") return false;
    return held !== undefined || (node.children.length === 0 && outcome === undefined);
  });
  return current.map(({ id }) => id);
}
