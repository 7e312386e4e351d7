import type { Example } from "../../../schemas/dataset.ts";
import type { Observed } from "../../../schemas/evaluator.ts";
import { canonicalJson, type Json, type JsonObject, own } from "../../../schemas/json.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import type { Sandbox } from "./sandbox.ts";

/** The edge by which a single node was left, once it has been. */
export function exitOf({ events, root }: Sandbox, node: string): TraceEvent | undefined {
  return events.find(
    ({ event, runId, nodeId }) => event === "edge_selected" && runId === root.record.id && nodeId === node,
  );
}

/** What evaluators read. `initial` is the state that a single node found. */
export function observe(sandbox: Sandbox, example: Example, initial: JsonObject): Observed {
  const { input, reference = {}, metadata = {}, node } = example;
  const { record, document } = sandbox.root;
  const { state, result } = document.snapshot.context;
  const exit = node === undefined ? undefined : exitOf(sandbox, node);
  const events = exit ? sandbox.events.slice(0, sandbox.events.indexOf(exit)) : sandbox.events;
  const calls = callsOf(events);
  const changed = Object.entries(state).filter(
    ([name, value]) => canonicalJson(value) !== canonicalJson(own(initial, name)),
  );
  return {
    input,
    reference: reference as JsonObject,
    metadata,
    status: exit ? "completed" : record.status,
    outcome: exit ? String(exit.outcome) : record.outcome,
    output: exit ? Object.fromEntries(changed) : (result?.output ?? null),
    next: exit ? String(exit.target) : null,
    error: record.error,
    state,
    trajectory: trajectoryOf(events),
    nodes: events.flatMap(({ event, nodeId = "" }) => (event === "node_started" ? [nodeId] : [])),
    tools: calls.map(({ tool }) => tool),
    calls,
    retrieved: calls.flatMap(({ tool, result }) => (tool.endsWith(".search") && Array.isArray(result) ? result : [])),
    requests: [...sandbox.requests.values()].map(({ nodeId, title, status, calls }) => ({
      nodeId,
      title,
      status,
      calls,
    })),
  };
}

export function trajectoryOf(events: TraceEvent[]): string[] {
  return events.flatMap((event) => {
    if (event.event === "node_started") return [String(event.nodeId)];
    return isFirstAttempt(event) ? [String(event.tool)] : [];
  });
}

/** Each tool call once, with what its last attempt gave. */
export function callsOf(events: TraceEvent[]): Observed["calls"] {
  const calls: Observed["calls"] = [];
  const open = new Map<string, Observed["calls"][number]>();
  for (const event of events) {
    const { nodeId = "", tool, args, result = null, error = null } = event;
    if (isFirstAttempt(event)) {
      const call = { nodeId, tool: String(tool), args: args as Json, result: null, error: null };
      open.set(slotOf(event), call);
      calls.push(call);
    } else if (event.event === "tool_completed" || event.event === "tool_failed") {
      Object.assign(open.get(slotOf(event)) ?? {}, { result, error });
    }
  }
  return calls;
}

/** The same for the events of one call, and for no other call that is out at the same time. */
export function slotOf({ runId, nodeId, toolCallId }: TraceEvent): string {
  return JSON.stringify([runId, nodeId, toolCallId]);
}

function isFirstAttempt({ event, attempt = 1 }: TraceEvent): boolean {
  return event === "tool_called" && attempt === 1;
}
