import { nameSchema } from "../../../schemas/graph.ts";
import type { ModelRequest, ModelTask, ToolTask } from "../../nodes/activity.ts";
import type { Prompt } from "../../nodes/kind.ts";
import { attempt, NodeError } from "../../nodes/node-error.ts";
import { describeStage } from "../../nodes/stage.ts";
import { finalCall, markUnknown, toolOf } from "./calls.ts";
import type { Call } from "./document.ts";
import { unmetRules } from "./floor.ts";
import { askAgain } from "./reask.ts";
import { askForResult } from "./trial.ts";
import { askAboutCall } from "./turns/call-requests.ts";
import { offeredTools } from "./turns/offered.ts";
import type { WorkingRun } from "./working-run.ts";

/** How long a worker may stay silent before its calls are given up for lost. */
export const LEASE_MS = 9000;

const MAX_TRACED_CHARACTERS = 2000;
const MAX_TRACED_MESSAGES = 8;
const MAX_TRACED_TOOLS = 50;

/** A call that this process must make once its step is committed. */
export interface Sent {
  token: string;
  call: Call;
  /** For a model. It is never stored. */
  asking?: Asking;
}

export interface Asking extends Pick<Prompt, "system" | "recall" | "isSilent"> {
  request: ModelRequest;
}

/**
 * Checks a queued call against the config as it is now, and marks it as sent. The mark is committed before the call is
 * made, so after a crash it is known which calls may have gone out. Returns nothing if the call was refused instead.
 */
export function dispatch(run: WorkingRun, token: string, call: Call): Sent | undefined {
  const { task } = call;
  if (task.kind === "tool" && asksFirst(run, token, call, task)) return undefined;
  const checked = attempt(() =>
    task.kind === "tool" ? { call: checkTool(run, call, task) } : { call, asking: modelRequest(run, call, task) },
  );
  if (checked.ok && checked.value.call.sensitive && run.record.trial) {
    askForResult(run, token, checked.value.call);
    return undefined;
  }
  if (checked.ok) {
    const sent: Call = {
      ...checked.value.call,
      phase: "sent",
      sends: call.sends + 1,
      dueAt: run.around.now + LEASE_MS,
    };
    run.put(token, sent);
    return { ...checked.value, token, call: sent };
  }
  const { doubt } = call;
  if (doubt && call.sensitive) {
    markUnknown(run, token, { ...call, doubt: `${doubt} ${checked.fault.message}` });
    return undefined;
  }
  run.put(token, { ...call, phase: "failed" });
  if (checked.fault.code === "approval_required") run.failAt(call.nodeId, checked.fault);
  else run.reports.push({ token, fault: checked.fault });
  return undefined;
}

/** A call's tool, and its final arguments. Those that have been sent once are not worked out again. */
export function finalOf(run: WorkingRun, call: Call, task: ToolTask): ReturnType<typeof finalCall> {
  return call.sends > 0 ? { tool: toolOf(run, task.tool), args: task.args } : finalCall(run, task.tool, task.args);
}

/** The trace of a call that is about to go out. */
export function traceDispatch(run: WorkingRun, { call, asking }: Sent): void {
  const { task, nodeId, sends: attempt, idempotencyKey, grants, answers: toolCallId } = call;
  if (task.kind === "model") {
    const { system = "", request } = asking ?? {};
    const messages = request?.messages ?? [];
    // The whole would be stored again on every turn. It follows from the version and the state at this step.
    const latest = messages
      .slice(messages.findLastIndex(({ role }) => role === "assistant") + 1)
      .slice(-MAX_TRACED_MESSAGES);
    const prompt = {
      system: excerpt(system),
      messages: latest.map(({ role, content }) => ({ role, content: excerpt(content) })),
      messageCount: messages.length,
      tools: request?.tools?.slice(0, MAX_TRACED_TOOLS).map(({ name }) => name),
    };
    run.trace.push({ event: "llm_called", nodeId, model: task.model, attempt, ...(attempt === 1 && prompt) });
    return;
  }
  const requests = grants.length > 0 ? grants.map(({ requestId }) => requestId) : undefined;
  const { tool, args } = task;
  run.trace.push({ event: "tool_called", nodeId, tool, toolCallId, args, attempt, idempotencyKey, requests });
}

function excerpt(text: string): string {
  return text.length > MAX_TRACED_CHARACTERS ? `${text.slice(0, MAX_TRACED_CHARACTERS)}…` : text;
}

/** A run that an operator has changed may come to a call without its approvals. It then asks, instead of failing. */
function asksFirst(run: WorkingRun, token: string, call: Call, task: ToolTask): boolean {
  // One that may have taken effect is for an operator to settle. A rejection would pass it off as never made.
  if (call.doubt && call.sensitive) return false;
  const final = run.repair && !call.asked ? attempt(() => finalOf(run, call, task)) : undefined;
  if (!final?.ok) return false;
  const isOutdated = call.asks || call.grants.some(({ digest }) => digest === "");
  if (!isOutdated && unmetRules(run, final.value.tool, final.value.args, call.grants).length === 0) return false;
  const asking = { ...call, grants: [], asked: true, asks: undefined };
  run.put(token, asking);
  if (call.answers !== undefined) askAboutCall(run, token);
  else if (askAgain(run, token, asking, task)) run.put(token, { ...asking, phase: "asking" });
  return true;
}

function checkTool(run: WorkingRun, call: Call, task: ToolTask): Call {
  const { tool, args } = finalOf(run, call, task);
  const idempotent = tool.idempotentFor?.(args) ?? tool.idempotent;
  if (call.doubt && !idempotent) {
    throw new NodeError("outcome_unknown", `"${tool.name}" is no longer idempotent, so the call cannot be repeated.`);
  }
  const [unmet] = unmetRules(run, tool, args, call.grants);
  if (unmet) {
    const lack = `"${tool.name}" needs the approval of ${describeStage(unmet)} for these arguments, and has not got it.`;
    throw new NodeError("approval_required", `${lack} It was not called. Retry the run to ask for that approval.`);
  }
  return { ...call, task: { ...task, args }, sensitive: tool.approval.length > 0, idempotent };
}

/** It follows from the version and the state alone, so it can be worked out again for any past step. */
export function promptOf(run: WorkingRun, nodeId: string, { note }: ModelTask): Prompt {
  const node = run.node(nodeId);
  return node.prompt?.(run.variablesAt(node), run.state, note) as Prompt;
}

function modelRequest(run: WorkingRun, { nodeId }: Call, task: ModelTask): Asking {
  const { model } = task;
  if (!run.around.catalog.models.has(model) && !run.around.catalog.mayLackModels) {
    throw new NodeError("model_not_configured", `No model "${model}" is configured. Add it to the config's models.`);
  }
  const prompt = promptOf(run, nodeId, task);
  const { system, recall, isSilent, conversation: messages, settings } = prompt;
  if (recall !== undefined && !nameSchema.safeParse(recall).success) {
    throw new NodeError(
      "invalid_namespace",
      `config.memory gives ${JSON.stringify(recall.slice(0, 40))}, which is no namespace.`,
    );
  }
  return { system, recall, isSilent, request: { ...settings, messages, tools: offeredTools(run, nodeId, prompt) } };
}
