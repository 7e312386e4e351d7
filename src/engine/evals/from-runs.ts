import type { Decide } from "../../../schemas/approval.ts";
import type { AddRuns, Example, Script, ScriptedCall, ScriptedDecision } from "../../../schemas/dataset.ts";
import type { Json, JsonObject } from "../../../schemas/json.ts";
import type { RunError, TraceEvent } from "../../../schemas/run.ts";
import type { Door } from "../api/door.ts";
import type { RunRecord } from "../ports/records.ts";
import { allItems, itemId } from "./items.ts";
import { callsOf, trajectoryOf } from "./observe.ts";

export const FEEDBACK = "feedback";
/** No script can do these, so no example could end as such a run did. */
const BY_HAND = ["run_forked", "state_corrected", "run_retried", "call_resolved"];
const POOR_BELOW = 0.5;
const MAX_REFERENCE_STEPS = 1000;

export async function passes(
  door: Door,
  run: RunRecord,
  events: TraceEvent[],
  filter: AddRuns["filter"],
): Promise<boolean> {
  if (filter === "rejected") return events.some(({ event }) => event === "approval_rejected");
  if (filter === "edited")
    return events.some(
      ({ event, decision, edits }) => event === "state_corrected" || (decision === "approve" && edits),
    );
  if (filter === "failed") return run.status === "failed";
  if (filter !== "poorly_rated") return true;
  const scores = (await allItems(door, FEEDBACK, itemId(run.id, ""))).map(({ value }) => Number(value.score));
  return scores.reduce((sum, score) => sum + score, 0) < POOR_BELOW * scores.length;
}

/** An example in which people, signals and sensitive tools do what they did in the run. */
export function exampleOf(door: Door, run: RunRecord, events: TraceEvent[], withReference: boolean): Example {
  const own = (name: string): TraceEvent | undefined =>
    events.find(({ event, runId }) => event === name && runId === run.id);
  const completed =
    withReference && !events.some(({ event }) => BY_HAND.includes(event)) ? own("run_completed") : undefined;
  return {
    id: run.id,
    input: (own("run_started")?.input ?? {}) as JsonObject,
    script: scriptOf(door, events),
    ...(completed && {
      reference: {
        outcome: String(completed.outcome),
        output: completed.output as Json,
        trajectory: trajectoryOf(events).slice(0, MAX_REFERENCE_STEPS),
      },
    }),
    metadata: { graphId: run.graphId, graphVersion: run.graphVersion },
  };
}

function scriptOf(door: Door, events: TraceEvent[]): Script {
  const catalog = door.catalogOf(door.actor.tenant);
  const tools = callsOf(events)
    // A process that has not been given a tool cannot tell whether it is sensitive.
    .filter(({ tool }) => catalog.tools.get(tool)?.approval.length !== 0)
    .map(({ tool, result, error }): [string, ScriptedCall] => [
      tool,
      error ? { error: (error as RunError).message } : { result },
    ]);
  const signals = events.flatMap(({ event, signal, payload }) =>
    event === "signal_received" ? [{ name: String(signal), payload: payload as Json }] : [],
  );
  return { decisions: grouped(decisionsOf(events)), tools: grouped(tools), signals };
}

/** How each request was settled, in the order in which they were opened. */
function decisionsOf(events: TraceEvent[]): [string, ScriptedDecision][] {
  const requests = new Map<unknown, { nodeId: string; last?: Decide; settled?: ScriptedDecision }>();
  for (const { event, requestId, nodeId = "", decision, comment, edits } of events) {
    if (event === "approval_requested") requests.set(requestId, { nodeId });
    const request = requests.get(requestId);
    if (!request) continue;
    if (event === "decision_recorded") {
      const all =
        decision === "reject"
          ? undefined
          : (edits ?? request.last?.edits) && { ...request.last?.edits, ...(edits as JsonObject) };
      request.last = { decision, comment, edits: all } as Decide;
    } else if (event === "approval_expired") request.settled = "expire";
    else if (/^approval_(granted|rejected|responded)$/.test(event)) request.settled = request.last;
  }
  return [...requests.values()].flatMap(({ nodeId, settled }) =>
    settled ? [[nodeId, settled] as [string, ScriptedDecision]] : [],
  );
}

function grouped<T>(entries: [string, T][]): Record<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const [name, value] of entries) groups.set(name, [...(groups.get(name) ?? []), value]);
  return Object.fromEntries(groups);
}
