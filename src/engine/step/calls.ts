import type { JsonObject } from "../../../schemas/json.ts";
import type { PlannedNode } from "../../graph/plan/types.ts";
import type { Grant, ModelTask, ToolTask } from "../../nodes/activity.ts";
import { type Fault, NodeError } from "../../nodes/node-error.ts";
import type { Tool } from "../ports/calls.ts";
import type { Call } from "./document.ts";
import type { WorkingRun } from "./working-run.ts";

export function queueCall(
  run: WorkingRun,
  node: PlannedNode,
  task: ToolTask | ModelTask,
  grants: Grant[],
  answers?: string,
): string {
  return run.add({
    answers,
    kind: "call",
    nodeId: node.id,
    task,
    phase: "queued",
    dueAt: run.around.now,
    idempotencyKey: run.around.newId("call"),
    sends: 0,
    failures: 0,
    grants,
    sensitive: false,
    idempotent: true,
  });
}

/** A tool of the run's tenant, and the arguments that it would run with. Throws a `NodeError`. */
export function finalCall(run: WorkingRun, name: string, args: JsonObject): { tool: Tool; args: JsonObject } {
  const tool = toolOf(run, name);
  const final = tool.finalArgs(args);
  if (!final.ok)
    throw new NodeError("invalid_arguments", `The arguments do not fit the tool "${name}": ${final.message}`);
  return { tool, args: final.args };
}

export function toolOf(run: WorkingRun, name: string): Tool {
  const tool = run.around.catalog.tools.get(name);
  if (tool) return tool;
  throw new NodeError("unknown_tool", `The config of this process has no tool "${name}" that this tenant may use.`);
}

/** Gives up on a call. The worker aborts it once its effect has gone. */
export function abandonCall(run: WorkingRun, token: string, call: Call, reason: string): void {
  if (call.phase === "failed") return;
  const doubt = call.phase === "sent" ? `It was aborted because ${reason}.` : call.doubt;
  if (call.phase === "sent") traceFailure(run, call, { code: "aborted", message: doubt ?? "" }, false);
  if (doubt && call.sensitive && call.phase !== "asking") markUnknown(run, token, { ...call, doubt });
  else run.put(token, { ...call, phase: "failed", ...(doubt && { doubt, unreported: !call.idempotent }) });
}

/** A sensitive call may have taken effect. No edge and no model may carry on from that; only an operator can. */
export function markUnknown(run: WorkingRun, token: string, call: Call & { doubt: string }): void {
  const { nodeId, idempotencyKey, doubt: reason } = call;
  const { tool, args } = call.task as ToolTask;
  run.put(token, { ...call, phase: "failed" });
  const id = unknownCallId(run, token);
  run.unknownCalls = [...run.unknownCalls, { id, runId: run.record.id, nodeId, tool, args, idempotencyKey, reason }];
  run.trace.push({ event: "call_outcome_unknown", nodeId, callId: id, tool, idempotencyKey, reason });
  const fix = "Find out what happened, then retry the run: with the call's result if it took effect, without if not.";
  const message = `The call to "${tool}" may or may not have taken effect. ${reason.replace(/\.?$/, ".")} ${fix}`;
  if (!run.cancelled) run.failAt(nodeId, { code: "outcome_unknown", message });
}

/** What a call that is not sensitive fails with if it may have taken effect and cannot be repeated safely. */
export function unrepeatable(reason: string): Fault {
  const message = `${reason.replace(/\.?$/, ".")} The call may have taken effect, so it is not repeated.`;
  return { code: "outcome_unknown", message };
}

export function unknownCallId(run: WorkingRun, token: string): string {
  return `${run.record.id}-${token}`;
}

export function traceFailure(
  run: WorkingRun,
  { task, nodeId, sends, answers }: Call,
  fault: Fault,
  willRetry: boolean,
): void {
  const subject =
    task.kind === "tool" ? { event: "tool_failed", tool: task.tool } : { event: "llm_failed", model: task.model };
  run.trace.push({
    ...subject,
    nodeId,
    toolCallId: answers,
    attempt: sends,
    error: { code: fault.code, message: fault.message },
    willRetry,
  });
}
