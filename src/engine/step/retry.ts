import { CountersignError } from "../../../schemas/errors.ts";
import type { Json } from "../../../schemas/json.ts";
import type { RetryRun, UnknownCall } from "../../../schemas/run.ts";
import { visitOf } from "../../graph/compile/context.ts";
import { attempt } from "../../nodes/node-error.ts";
import type { Actor } from "../actor.ts";
import { startTask } from "./activities.ts";
import { unknownCallId } from "./calls.ts";
import type { Call } from "./document.ts";
import { deliverReports, resumeHeld } from "./drive.ts";
import { askAgain } from "./reask.ts";
import type { WorkingRun } from "./working-run.ts";

/** An operator says what happened to an unknown call, if there is one. Once there is none, a failed run goes on. */
export function retry(run: WorkingRun, by: Actor, { result, callId }: RetryRun): void {
  if (run.unknownCalls.length > 0) resolve(run, by, pick(run.unknownCalls, callId), result);
  else if (!run.failure || run.cancelled) {
    throw new CountersignError("wrong_status", `This run is ${run.record.status}. Only a failed run can be retried.`);
  } else if (result !== undefined || callId !== undefined) {
    throw new CountersignError(
      "invalid_request",
      "No call of this run has an unknown outcome. Retry without a result.",
    );
  }
  if (run.unknownCalls.length > 0 || run.cancelled) return;
  run.trace.push({ event: "run_retried", user: by.user, credential: by.credential });
  resume(run);
}

function pick(calls: UnknownCall[], callId: string | undefined): UnknownCall {
  const call = callId === undefined && calls.length === 1 ? calls[0] : calls.find(({ id }) => id === callId);
  if (call) return call;
  const listed = calls.map(({ id, tool }) => `${id} (${tool})`).join(", ");
  throw new CountersignError("invalid_request", `Say with callId which of the unknown calls is meant: ${listed}.`);
}

function resolve(run: WorkingRun, by: Actor, unknown: UnknownCall, result: Json | undefined): void {
  const { id: callId, nodeId, tool } = unknown;
  run.unknownCalls = run.unknownCalls.filter((call) => call !== unknown);
  const { user, credential } = by;
  run.trace.push({
    event: "call_resolved",
    nodeId,
    callId,
    tool,
    tookEffect: result !== undefined,
    result,
    user,
    credential,
  });
  // The run may have been cancelled, or have left the node, since.
  const [token] = run.all("call").find(([token]) => unknownCallId(run, token) === callId) ?? [];
  if (token === undefined || result === undefined) return;
  const fault = run.outputFault(nodeId, { result });
  if (fault) throw new CountersignError("invalid_request", `The run cannot take this result: ${fault.message}`);
  run.reports.push({ token, output: { result } });
  deliverReports(run);
}

function resume(run: WorkingRun): void {
  const { plan } = run.program;
  run.failure = null;
  const { visits, visitLimit } = run.context;
  if (visits >= visitLimit) {
    run.snapshot = { ...run.snapshot, context: { ...run.context, visitLimit: visits + plan.maxSteps } };
  }
  for (const [token, timer] of run.all("timer")) {
    // The time in which the run could do nothing does not count against it.
    const { deadline, outcomes } = run.node(timer.nodeId);
    if (!deadline || deadline.outcome === outcomes[0]?.name) continue;
    run.remove(token);
    run.add({ ...timer, dueAt: run.around.now + deadline.afterMs });
  }
  for (const [token, call] of run.all("call")) if (call.phase === "failed") retryCall(run, token, call);
  for (const [token, { nodeId }] of run.all("stalled")) {
    run.remove(token);
    if (visitOf(run.context, run.node(nodeId))) startTask(run, run.node(nodeId), run.context);
  }
  resumeHeld(run, "failed");
}

function retryCall(run: WorkingRun, token: string, { doubt, ...failed }: Call): void {
  // If the call may have arrived, its key lets the other side notice. If it was refused, that key would replay the refusal.
  const idempotencyKey = doubt ? failed.idempotencyKey : run.around.newId("call");
  const call: Call = { ...failed, phase: "queued", dueAt: run.around.now, idempotencyKey, failures: 0, grants: [] };
  const { task } = call;
  const asked = attempt(() => task.kind === "tool" && askAgain(run, token, call, task));
  if (asked.ok) run.put(token, asked.value ? { ...call, phase: "asking" } : call);
  else throw new CountersignError("invalid_config", `The run cannot be retried: ${asked.fault.message}`);
}
