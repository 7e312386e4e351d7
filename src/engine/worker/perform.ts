import { messageOf } from "../../../schemas/errors.ts";
import { copyJson, jsonProblem } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import type { ChatMessage, ToolOutput, ToolTask } from "../../nodes/activity.ts";
import { boundedJson } from "../bounded-json.ts";
import type { Core } from "../core.ts";
import { memoryOf, recall } from "../memory.ts";
import type { CallFailure, CallResult, Model, ModelReply, Tool, ToolContext } from "../ports/calls.ts";
import { storedModel } from "../providers/stored.ts";
import type { SentCall } from "../runs/batch.ts";
import { type Asking, LEASE_MS } from "../step/dispatch.ts";

export type Result = CallResult<ToolOutput | ModelReply>;

const DEFAULT_TIMEOUT_MS = 300_000;

/** Makes one attempt at a call. The step that sent it has already found its tool, or any model of the config. */
export function perform(
  core: Core,
  sent: SentCall,
  signal: AbortSignal,
): { timeoutMs: number; result: Promise<Result> } {
  const { call, run } = sent;
  const { task, nodeId, sends: attempt } = call;
  const catalog = core.catalogOf(run.record.tenant);
  const timeoutFor = (callee: Tool | Model): number => task.policy.timeoutMs ?? callee.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  if (task.kind === "tool") {
    const tool = catalog.tools.get(task.tool) as Tool;
    if (run.record.trial && tool.approval.length > 0)
      throw new Error(`The trial ${run.record.id} was about to call ${tool.name}`);
    const make = (): Promise<Result> => callTool(tool, task, toolContext(core, sent, signal), core.limits);
    const isLeased = core.clock.now() < call.dueAt;
    return { timeoutMs: timeoutFor(tool), result: isLeased ? make() : ifStillOwed(core, sent.effect.id, make) };
  }
  const model = catalog.models.get(task.model) ?? storedModel(core, run.record.tenant, task.model);
  const onDelta = (delta: string): void => {
    if (sent.asking?.isSilent) return;
    core.hub.publish(run.record.id, { nodeId, attempt, delta });
    core.store.relay?.sendDelta(run.record.id, { nodeId, attempt, delta });
  };
  return { timeoutMs: timeoutFor(model), result: askModel(core, model, sent, { signal, onDelta }) };
}

/**
 * The commit was acknowledged only after the call's lease had run out. Another process may have given the call up since,
 * and an operator, finding that it never arrived, may have had it made again.
 */
async function ifStillOwed({ store, clock }: Core, effectId: string, make: () => Promise<Result>): Promise<Result> {
  const askedAt = clock.now();
  const owed = await store.findEffects([effectId]).catch(() => []);
  if (owed.length > 0 && clock.now() - askedAt < LEASE_MS) return make();
  const message = "The database was too slow to confirm that the call was still wanted.";
  return { kind: "unsent", code: "unavailable", message, retryable: true };
}

async function askModel(
  core: Core,
  model: Model,
  { asking, run }: SentCall,
  options: Parameters<Model["complete"]>[1],
): Promise<Result> {
  const { request, system, recall: namespace } = asking as Asking;
  const notes = namespace === undefined ? "" : await recall(memoryOf(core, run.record.tenant), namespace);
  const content = [system, notes].filter(Boolean).join("\n\n");
  const messages: ChatMessage[] = content ? [{ role: "system", content }, ...request.messages] : request.messages;
  return model.complete({ ...request, messages }, options);
}

function toolContext(core: Core, { call, run }: SentCall, signal: AbortSignal): ToolContext {
  const { idempotencyKey, nodeId, sends: attempt } = call;
  const basics = { idempotencyKey, signal, runId: run.record.id, nodeId, tenant: run.record.tenant, attempt };
  // A sensitive tool acts on its arguments alone, since they are all that the approver saw.
  if (call.sensitive) return basics;
  let state: ToolContext["state"];
  return {
    ...basics,
    memory: memoryOf(core, run.record.tenant),
    context: copyJson(run.document.context),
    // State can be large and most tools never look, so it is copied only when one does.
    get state() {
      state ??= copyJson(run.document.snapshot.context.state);
      return state;
    },
  };
}

async function callTool(
  tool: Tool,
  { args }: ToolTask,
  context: ToolContext,
  limits: Limits,
): Promise<CallResult<ToolOutput>> {
  const answer = await tool.call(args, context);
  if (answer.kind !== "ok") return answer;
  const unusable = (why: string): CallFailure => {
    return {
      kind: "refused",
      code: "invalid_result",
      message: `The result of "${tool.name}" ${why}.`,
      retryable: false,
    };
  };
  const maxBytes = limits.maxResultBytes + '{"result":}'.length;
  let text: string | undefined;
  try {
    text = boundedJson({ ...answer.command, result: answer.command ? answer.value : (answer.value ?? null) }, maxBytes);
  } catch (error) {
    if (error instanceof RangeError && /call stack/.test(error.message))
      return unusable(`is nested deeper than ${limits.maxJsonDepth} levels (limit maxJsonDepth)`);
    return unusable(`cannot be turned into JSON: ${messageOf(error).split("\n")[0]}`);
  }
  if (text === undefined || Buffer.byteLength(text) > maxBytes) {
    return unusable(`is larger than ${limits.maxResultBytes} bytes (limit maxResultBytes)`);
  }
  const output = JSON.parse(text) as ToolOutput;
  const problem = jsonProblem(output, limits.maxJsonDepth + 1, "answer");
  return problem ? unusable(`cannot be kept: ${problem}`) : { kind: "ok", value: output };
}
