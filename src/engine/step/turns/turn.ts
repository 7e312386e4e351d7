import type { JsonObject } from "../../../../schemas/json.ts";
import { didYouMean } from "../../../../schemas/suggest.ts";
import { pinName } from "../../../graph/children.ts";
import type { PlannedNode } from "../../../graph/plan/types.ts";
import type { ProposedCall, ToolCallsTask } from "../../../nodes/activity.ts";
import type { Offer } from "../../../nodes/chat/offers.ts";
import { attempt, NodeError } from "../../../nodes/node-error.ts";
import { queueCall } from "../calls.ts";
import { queueChildren } from "../children.ts";
import type { OpenRequest, Turn } from "../document.ts";
import type { WorkingRun } from "../working-run.ts";
import { askAboutCall } from "./call-requests.ts";
import { askQuestion } from "./questions.ts";

// The calls that a model proposes in one reply. Each becomes an activity of its own, which `answers` that call.

export function startTurn(run: WorkingRun, node: PlannedNode, { calls }: ToolCallsTask): void {
  const token = run.add({ kind: "turn", nodeId: node.id, calls, begun: 0, answered: 0 });
  if (calls.length === 0) run.reports.push({ token, output: null });
  else beginDueCalls(run, node.id);
}

export function turnOf(run: WorkingRun, nodeId: string): [token: string, Turn] {
  const found = run.all("turn").find(([, turn]) => turn.nodeId === nodeId);
  if (!found) throw new Error(`Node "${nodeId}" has a call that belongs to no turn`);
  return found;
}

export function proposalOf(
  run: WorkingRun,
  nodeId: string,
  callId: string,
): { call: ProposedCall; offer: Offer | undefined } {
  const call = turnOf(run, nodeId)[1].calls.find(({ id }) => id === callId) as ProposedCall;
  return { call, offer: run.node(nodeId).toolbox?.offers.byName.get(call.name) };
}

export function beginDueCalls(run: WorkingRun, nodeId: string): void {
  const [token, turn] = turnOf(run, nodeId);
  const begun = run.node(nodeId).toolbox?.runs?.sequential
    ? Math.min(turn.answered + 1, turn.calls.length)
    : turn.calls.length;
  run.put(token, { ...turn, begun });
  for (const { id } of turn.calls.slice(turn.begun, begun)) beginCall(run, nodeId, id);
}

/** `replaced` is the request that the call was waiting for, if a repair begins it again. */
export function beginCall(run: WorkingRun, nodeId: string, callId: string, replaced?: OpenRequest): void {
  const placeholder = (): string => run.add({ kind: "stalled", nodeId, answers: callId });
  if (run.failure) {
    placeholder();
    return;
  }
  const { call, offer } = proposalOf(run, nodeId, callId);
  const node = run.node(nodeId);
  const begun = attempt(() => {
    if (!offer) throw unknownTool(node, call.name);
    if (typeof call.args === "string") {
      throw new NodeError(
        "invalid_arguments",
        `The arguments must be one JSON object, but are: ${call.args.slice(0, 200)}`,
      );
    }
    if (offer.kind === "question") return askQuestion(run, node, offer, callId, call.args, replaced);
    if (offer.kind === "handover") {
      const output = { result: `Handed over to ${offer.target}.`, goto: offer.target };
      return run.reports.push({ token: placeholder(), output });
    }
    const args = { ...call.args, ...(offer.bound.values.render(run.variablesAt(node)) as JsonObject) };
    if (offer.kind === "graph") {
      const graph = { id: offer.graph, pin: pinName(nodeId, offer.name) };
      return queueChildren(
        run,
        node,
        { kind: "children", items: [args], concurrency: 1, collects: false, graph },
        callId,
      );
    }
    const token = queueCall(run, node, { kind: "tool", tool: offer.tool, args, policy: offer.policy }, [], callId);
    return askAboutCall(run, token, replaced);
  });
  if (begun.ok) return;
  const fault = begun.fault;
  run.trace.push({
    event: "tool_failed",
    nodeId,
    tool: call.name,
    toolCallId: callId,
    error: { ...fault },
    willRetry: false,
  });
  for (const [token, { answers }] of run.all("call"))
    if (answers === callId && run.activity(token)?.nodeId === nodeId) run.remove(token);
  run.reports.push({ token: placeholder(), fault });
}

function unknownTool(node: PlannedNode, name: string): NodeError {
  const names = [...(node.toolbox?.offers.byName.keys() ?? [])];
  const hint = didYouMean(name, names) || ` The tools are: ${names.slice(0, 50).join(", ") || "none"}.`;
  return new NodeError("unknown_tool", `There is no tool "${name.slice(0, 100)}".${hint}`);
}
