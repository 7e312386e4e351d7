import type { JsonObject } from "../../../schemas/json.ts";
import type { ModelTask, ToolTask } from "../../nodes/activity.ts";
import { attempt, NodeError } from "../../nodes/node-error.ts";
import { describeStage } from "../../nodes/stage.ts";
import { finalCall, markUnknown, toolOf } from "./calls.ts";
import type { Call } from "./document.ts";
import { unmetRules } from "./floor.ts";
import type { WorkingRun } from "./working-run.ts";

/** How long a worker may stay silent before its calls are given up for lost. */
export const LEASE_MS = 9000;

/**
 * Checks a queued call against the config as it is now, and marks it as sent. The mark is committed before the call is
 * made, so after a crash it is known which calls may have gone out. Returns false if the call was refused instead.
 */
export function dispatch(run: WorkingRun, token: string, call: Call): boolean {
  const { task } = call;
  const checked = attempt(() => (task.kind === "tool" ? checkTool(run, call, task) : checkModel(run, call, task)));
  if (checked.ok) {
    run.put(token, { ...checked.value, phase: "sent", sends: call.sends + 1, dueAt: run.around.now + LEASE_MS });
    return true;
  }
  const { doubt } = call;
  if (doubt && call.sensitive) {
    markUnknown(run, token, { ...call, doubt: `${doubt} ${checked.fault.message}` });
    return false;
  }
  run.put(token, { ...call, phase: "failed" });
  if (checked.fault.code === "approval_required") run.failAt(call.nodeId, checked.fault);
  else run.reports.push({ token, fault: checked.fault });
  return false;
}

/** A call's tool, and its final arguments. Those that have been sent once are not worked out again. */
export function finalOf(run: WorkingRun, call: Call, task: ToolTask): ReturnType<typeof finalCall> {
  return call.sends > 0 ? { tool: toolOf(run, task.tool), args: task.args } : finalCall(run, task.tool, task.args);
}

/** The trace of a call that is about to go out. */
export function traceDispatch(run: WorkingRun, { task, nodeId, sends: attempt, idempotencyKey, grants }: Call): void {
  if (task.kind === "model") {
    const prompt = attempt === 1 ? (task.request.messages as unknown as JsonObject[]) : undefined;
    run.trace.push({ event: "llm_called", nodeId, model: task.model, attempt, messages: prompt });
    return;
  }
  const requests = grants.length > 0 ? grants.map(({ requestId }) => requestId) : undefined;
  run.trace.push({ event: "tool_called", nodeId, tool: task.tool, args: task.args, attempt, idempotencyKey, requests });
}

function checkTool(run: WorkingRun, call: Call, task: ToolTask): Call {
  const { tool, args } = finalOf(run, call, task);
  const idempotent = tool.idempotentFor?.(args) ?? tool.idempotent;
  if (call.doubt && !idempotent) {
    throw new NodeError("outcome_unknown", `"${tool.name}" is no longer idempotent, so the call cannot be repeated.`);
  }
  const [unmet] = unmetRules(tool, args, call.grants, run.record.requester);
  if (unmet) {
    const lack = `"${tool.name}" needs the approval of ${describeStage(unmet)} for these arguments, and has not got it.`;
    throw new NodeError("approval_required", `${lack} It was not called. Retry the run to ask for that approval.`);
  }
  return { ...call, task: { ...task, args }, sensitive: tool.approval.length > 0, idempotent };
}

function checkModel(run: WorkingRun, call: Call, { model }: ModelTask): Call {
  if (run.around.catalog.models.has(model)) return call;
  throw new NodeError("model_not_configured", `No model "${model}" is configured. Add it to the config's models.`);
}
