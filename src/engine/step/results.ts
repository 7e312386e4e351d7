import type { ModelOutput, ProposedCall, ToolOutput } from "../../nodes/activity.ts";
import type { Fault } from "../../nodes/node-error.ts";
import type { CallFailure, CallResult, ModelReply } from "../ports/calls.ts";
import { markUnknown, traceFailure, unknownCallId, unrepeatable } from "./calls.ts";
import type { Call } from "./document.ts";
import { effectId } from "./effects.ts";
import { faultOfOutput } from "./turns/answers.ts";
import type { WorkingRun } from "./working-run.ts";

const DEFAULT_ATTEMPTS = 3;
const DEFAULT_BACKOFF_MS = 250;
const DEFAULT_MAX_BACKOFF_MS = 60_000;
const MAX_RETRY_AFTER_MS = 3_600_000;
/** A call that keeps bringing its process down must not do so for ever. */
const MAX_INTERRUPTIONS = 10;

export const INTERRUPTED: CallFailure = {
  kind: "unanswered",
  code: "interrupted",
  message: "The process that was making the call stopped.",
  retryable: true,
};

/** A worker reports what came of an attempt. Only the attempt that the run is waiting for can move it. */
export function takeResult(
  run: WorkingRun,
  id: string,
  token: string,
  result: CallResult<ToolOutput | ModelReply>,
): void {
  const call = run.activity(token);
  if (call?.kind === "call" && effectId(run.record.id, token, call) === id) receiveResult(run, token, call, result);
  else noteLateResult(run, token, result);
}

export function receiveResult(
  run: WorkingRun,
  token: string,
  call: Call,
  result: CallResult<ToolOutput | ModelReply>,
): void {
  if (result.kind !== "ok") {
    receiveFailure(run, token, call, result);
    return;
  }
  const { nodeId, task } = call;
  let output: ToolOutput | ModelOutput;
  if (task.kind === "tool") {
    output = result.value as ToolOutput;
    if (call.sensitive) run.noteActed();
    run.trace.push({ event: "tool_completed", nodeId, tool: task.tool, toolCallId: call.answers, ...output });
  } else {
    const reply = result.value as ModelReply;
    const toolCalls = run.node(nodeId).toolbox && reply.toolCalls && withOwnIds(run, reply.toolCalls);
    const id = run.record.threadId === null ? undefined : run.around.newId("msg");
    output = { id, text: reply.text, output: reply.output, toolCalls, note: task.note };
    run.trace.push({ event: "llm_output_received", nodeId, ...reply, toolCalls });
  }
  const fault = faultOfOutput(run, call, output);
  if (fault) receiveUnusable(run, token, call, fault);
  else run.reports.push({ token, output });
}

/** Some servers send no ids, or the same one twice, and each call must get its own answer. */
function withOwnIds(run: WorkingRun, calls: ProposedCall[]): ProposedCall[] {
  const isOwn = (id: string, index: number): boolean =>
    id !== "" && calls.findIndex((call) => call.id === id) === index;
  return calls.map((call, index) => (isOwn(call.id, index) ? call : { ...call, id: run.around.newId("call") }));
}

/** An answer to a call that was given up on changes nothing, but the operator who must judge that call will want it. */
function noteLateResult(run: WorkingRun, token: string, result: CallResult<ToolOutput | ModelReply>): void {
  const unknown = run.unknownCalls.find(({ id }) => id === unknownCallId(run, token));
  if (!unknown || result.kind !== "ok") return;
  const { id: callId, nodeId, tool } = unknown;
  run.trace.push({ event: "tool_answered_late", nodeId, callId, tool, result: (result.value as ToolOutput).result });
}

function receiveFailure(run: WorkingRun, token: string, sent: Call, failure: CallFailure): void {
  if (failure.kind === "refused" && failure.code === "invalid_result") {
    traceFailure(run, sent, failure, false);
    receiveUnusable(run, token, sent, failure);
    return;
  }
  const interrupted = failure.kind === INTERRUPTED.kind && failure.code === INTERRUPTED.code;
  // A later refusal says nothing about an earlier attempt, so doubt lasts until there is a result.
  const doubt = failure.kind === "unanswered" ? failure.message : sent.doubt;
  const call: Call = { ...sent, failures: sent.failures + Number(!interrupted), ...(doubt && { doubt }) };
  const safeToRepeat = failure.retryable && (failure.kind !== "unanswered" || call.idempotent);
  const willRetry =
    safeToRepeat &&
    (interrupted ? call.sends - call.failures < MAX_INTERRUPTIONS : call.failures < maxAttempts(call, failure));
  traceFailure(run, call, failure, willRetry);
  if (willRetry) {
    run.put(token, { ...call, phase: "queued", dueAt: run.around.now + (interrupted ? 0 : backoffMs(call, failure)) });
  } else if (doubt && call.sensitive) markUnknown(run, token, { ...call, doubt });
  else {
    const unknown = failure.kind === "unanswered" && !call.idempotent;
    const { code, message } = failure;
    run.put(token, { ...call, phase: "failed" });
    run.reports.push({ token, fault: unknown ? unrepeatable(message) : { code, message } });
  }
}

/** The call took effect, but the run cannot use what it returned. An error edge would treat it as not made. */
function receiveUnusable(run: WorkingRun, token: string, call: Call, { code, message }: Fault): void {
  const doubt = `It answered, but its result cannot be used: ${message}`;
  if (call.sensitive) {
    markUnknown(run, token, { ...call, doubt });
    return;
  }
  run.put(token, { ...call, phase: "failed", doubt });
  run.reports.push({ token, fault: { code, message } });
}

/** Unless the node says otherwise, a tool's own refusal is final. */
function maxAttempts({ task, doubt }: Call, failure: CallFailure): number {
  return (
    task.policy.maxAttempts ?? (task.kind === "tool" && failure.kind === "refused" && !doubt ? 1 : DEFAULT_ATTEMPTS)
  );
}

function backoffMs({ task, failures }: Call, { retryAfterMs = 0 }: CallFailure): number {
  const { backoffMs = DEFAULT_BACKOFF_MS, maxBackoffMs = Math.max(backoffMs, DEFAULT_MAX_BACKOFF_MS) } = task.policy;
  return Math.max(Math.min(backoffMs * 2 ** (failures - 1), maxBackoffMs), Math.min(retryAfterMs, MAX_RETRY_AFTER_MS));
}
