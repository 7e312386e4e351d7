import { CountersignError } from "../../../schemas/errors.ts";
import type { Json } from "../../../schemas/json.ts";
import type { RetryRun } from "../../../schemas/run.ts";
import { visitOf } from "../../graph/compile/context.ts";
import { attempt } from "../../nodes/node-error.ts";
import type { Actor } from "../actor.ts";
import { startTask } from "./activities.ts";
import { unknownCallId, unrepeatable } from "./calls.ts";
import { failChild, finishIfDone } from "./children.ts";
import type { PassedOnRetry } from "./command.ts";
import type { Call, Children } from "./document.ts";
import { deliverReports, resumeHeld } from "./drive.ts";
import { askAgain } from "./reask.ts";
import { setContext } from "./repair/state.ts";
import { faultOfOutput } from "./turns/answers.ts";
import { askAboutCall } from "./turns/call-requests.ts";
import { beginCall } from "./turns/turn.ts";
import type { WorkingRun } from "./working-run.ts";

/** An operator says what happened to an unknown call, if there is one. Once there is none, a failed run goes on. */
export function retry(run: WorkingRun, by: Actor, { result, callId }: RetryRun): void {
  if (run.unknownCalls.length > 0) resolve(run, by, pick(run.unknownCalls, callId), result);
  else if (!run.failure || run.cancelled) {
    throw new CountersignError("wrong_status", `This run is ${run.record.status}. Only a failed run can be retried.`);
  } else if (result !== undefined || callId !== undefined) resolve(run, by, failedInDoubt(run), result);
  if (run.unknownCalls.length === 0) resume(run, by);
}

/** The same, in a descendant of the run that the operator has retried. */
export function followParent(run: WorkingRun, { by, resolution, resumes }: PassedOnRetry): void {
  if (resolution) resolve(run, by, pick(run.unknownCalls, resolution.callId), resolution.result);
  if (resumes) resume(run, by);
}

type Listed = WorkingRun["unknownCalls"][number];

/** A call that is not safe to repeat, and yet is never among the unknown calls. */
function isUnlisted({ sensitive, idempotent }: Call): boolean {
  return !sensitive && !idempotent;
}

function pick(calls: Listed[], callId: string | undefined): Listed {
  const call = callId === undefined && calls.length === 1 ? calls[0] : calls.find(({ id }) => id === callId);
  if (call) return call;
  const listed = calls.map(({ id, tool }) => `${id} (${tool})`).join(", ");
  throw new CountersignError("invalid_request", `Say with callId which of the unknown calls is meant: ${listed}.`);
}

/** An ordinary call is not listed, but if it is what failed the run, an operator can still say what it returned. */
function failedInDoubt(run: WorkingRun): Pick<Listed, "id" | "nodeId" | "tool" | "via"> {
  const [token, call] = run.all("call").find(([, { nodeId, doubt }]) => doubt && nodeId === run.failure?.nodeId) ?? [];
  if (token && call?.task.kind === "tool")
    return { id: unknownCallId(run, token), nodeId: call.nodeId, tool: call.task.tool };
  throw new CountersignError("invalid_request", "No call of this run has an unknown outcome. Retry without a result.");
}

function resolve(
  run: WorkingRun,
  by: Actor,
  unknown: ReturnType<typeof failedInDoubt>,
  result: Json | undefined,
): void {
  const { id: callId, nodeId, tool } = unknown;
  // This answer is about a listed call, so it says nothing of an ordinary one, even if that is what failed the run.
  for (const [token, call] of run.unknownCalls.length > 0 ? run.all("call") : []) {
    if (call.doubt && isUnlisted(call)) run.put(token, { ...call, unreported: true });
  }
  run.unknownCalls = run.unknownCalls.filter((call) => call !== unknown);
  if (unknown.via) {
    passOn(run, unknown.via, { type: "parentRetried", by, resolution: { callId, result }, resumes: false });
    return;
  }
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
  const [token, call] = run.all("call").find(([token]) => unknownCallId(run, token) === callId) ?? [];
  if (!token || !call || result === undefined) return;
  if (call.sensitive) run.noteActed();
  const fault = faultOfOutput(run, call, { result });
  if (fault) throw new CountersignError("invalid_request", `The run cannot take this result: ${fault.message}`);
  run.reports.push({ token, output: { result } });
  deliverReports(run);
}

/** A child gets one message however much there is to tell it, so that it never reports a state in between. */
function passOn(run: WorkingRun, runId: string, command: PassedOnRetry): void {
  const earlier = run.messages.find((message) => message.runId === runId && message.command.type === command.type);
  if (earlier) earlier.command = { ...earlier.command, ...command };
  else run.messages.push({ runId, command });
}

function resume(run: WorkingRun, by: Actor): void {
  if (run.cancelled || !run.failure) return;
  run.trace.push({ event: "run_retried", user: by.user, credential: by.credential });
  takeUp(run, by);
}

/** Sets going again all that has been standing still. */
export function takeUp(run: WorkingRun, by: Actor): void {
  const { plan } = run.program;
  const failedAt = run.failure?.nodeId;
  run.failure = null;
  const { visits, visitLimit } = run.context;
  if (visits >= visitLimit) setContext(run, { visitLimit: visits + plan.maxSteps });
  for (const [token, timer] of run.all("timer")) {
    // The time in which the run could do nothing does not count against it.
    run.remove(token);
    run.add({ ...timer, dueAt: run.around.now + (run.node(timer.nodeId).deadline?.afterMs ?? 0) });
  }
  for (const [token, call] of run.all("call")) if (call.phase === "failed") retryCall(run, token, call, failedAt);
  for (const [token, children] of run.all("children")) resumeChildren(run, by, token, children);
  for (const [token, { nodeId, answers }] of run.all("stalled")) {
    run.remove(token);
    if (answers !== undefined) beginCall(run, nodeId, answers);
    else if (visitOf(run.context, run.node(nodeId))) startTask(run, run.node(nodeId), run.context);
  }
  resumeHeld(run, "failed");
}

function retryCall(
  run: WorkingRun,
  token: string,
  { doubt, unreported, ...failed }: Call,
  failedAt: string | undefined,
): void {
  // Its own failure can have given way to another as the run's error.
  const isEclipsed = isUnlisted(failed) && failed.nodeId !== failedAt;
  // The operator has retried some other failure, and has not decided anything about this call.
  if (doubt && (unreported || isEclipsed)) {
    run.put(token, { ...failed, doubt });
    run.reports.push({ token, fault: unrepeatable(doubt) });
    return;
  }
  // If the call may have arrived, its key lets the other side notice. If it was refused, that key would replay the refusal.
  // One that has not been sent since the last retry keeps what that retry chose.
  const idempotencyKey = doubt || failed.failures === 0 ? failed.idempotencyKey : run.around.newId("call");
  const call: Call = {
    ...failed,
    phase: "queued",
    dueAt: run.around.now,
    idempotencyKey,
    failures: 0,
    grants: [],
    asked: true,
    asks: undefined,
    deadlines: undefined,
  };
  const { task } = call;
  run.put(token, call);
  const asked = attempt(() => {
    if (call.answers !== undefined) askAboutCall(run, token);
    else if (task.kind === "tool" && askAgain(run, token, call, task)) run.put(token, { ...call, phase: "asking" });
  });
  if (!asked.ok) throw new CountersignError("invalid_config", `The run cannot be retried: ${asked.fault.message}`);
}

/** Children that have finished keep their results. One that was cancelled cannot go on, and is not run a second time. */
function resumeChildren(run: WorkingRun, by: Actor, token: string, children: Children): void {
  const [live, again] = [{ ...children.live }, [...children.again]];
  for (const [childId, child] of Object.entries(children.live)) {
    if (child.status === "unstarted") {
      delete live[childId];
      again.push(child.index);
    } else if (child.status === "failed") {
      live[childId] = { ...child, status: "running" };
      passOn(run, childId, { type: "parentRetried", by, resumes: true });
    }
  }
  const resumed = { ...children, live, again, fault: undefined };
  run.put(token, resumed);
  finishIfDone(run, token, resumed);
  for (const [childId, { status }] of Object.entries(live))
    if (status === "cancelled") failChild(run, token, childId, null);
}
