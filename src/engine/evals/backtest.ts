import type { ReplayedRun, RunChange } from "../../../schemas/backtest.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import type { RunError, TraceEvent } from "../../../schemas/run.ts";
import type { Door } from "../api/door.ts";
import type { RunRecord } from "../ports/records.ts";
import type { Store } from "../ports/store.ts";
import type { RunState } from "../step/document.ts";
import type { Candidate } from "./candidate.ts";
import { familySteps } from "./family.ts";
import { callsOf } from "./observe.ts";
import { comparable, recordingOf } from "./recording.ts";
import { Replay, Unrecorded } from "./replay.ts";
import { Sandbox } from "./sandbox.ts";

const MAX_LISTED_NODES = 100;
const MAX_THREAD_SEARCH = 1000;

/** What an operator did by hand was a judgement of that very run, and says nothing of another course. */
const STEERED = new Map([
  ["run_forked", "It is a fork."],
  ["state_corrected", "Its state was corrected."],
  ["run_migrated", "It was migrated."],
  ["breakpoint_reached", "It stopped at a breakpoint."],
]);

interface Course extends RunState {
  events: TraceEvent[];
}

export async function backtestRun(
  door: Door,
  candidate: Candidate,
  store: Store,
  record: RunRecord,
  signal: AbortSignal,
): Promise<ReplayedRun> {
  const steps = await familySteps(door, record);
  const { document } = await door.documents.complete(record);
  const original = { record, document, events: steps.flat() };
  const base = { runId: record.id, changes: [], reason: null, before: outline(original), after: null };
  const carried = await carriedInto(door, record);
  const obstacle = carried === null ? "The earlier turn of its thread is too far back." : steeringOf(original);
  if (obstacle) return { ...base, verdict: "skipped", reason: obstacle };

  const sandbox = new Sandbox({
    parts: door.lab.parts,
    store,
    programs: candidate.programs,
    catalog: { tools: withoutBodies(candidate.catalog.tools), models: withoutBodies(candidate.catalog.models) },
    runId: record.id,
    startAt: Date.parse(record.createdAt),
    signal,
  });
  try {
    await sandbox.start({
      by: { ...door.actor, user: record.requester },
      ...{ graphId: record.graphId, graphVersion: candidate.record.version, context: document.context },
      carried: carried ?? undefined,
      input: original.events.find(({ runId }) => runId === record.id)?.input as JsonObject,
      threadId: record.threadId && record.id,
      requesterManager: document.snapshot.context.run.requesterManager,
    });
  } catch (error) {
    if (!(error instanceof CountersignError) || error.code !== "invalid_input") throw error;
    return {
      ...base,
      verdict: "different",
      changes: ["outcome"],
      reason: error.message,
      after: { ending: "refused", nodes: [] },
    };
  }
  const gap = await new Replay(sandbox, recordingOf(record.id, steps), door.actor).run().catch((error: unknown) => {
    if (error instanceof Unrecorded) return error;
    if (error instanceof CountersignError && error.code === "too_large") return new Unrecorded(error.message);
    throw error;
  });
  const replayed = { ...sandbox.root, events: sandbox.events };
  const changes = changesOf(original, replayed);
  if (!gap) return { ...base, verdict: changes.length > 0 ? "different" : "same", changes, after: outline(replayed) };
  // A sensitive call that was reached with nobody asked is the very thing to warn of, whatever would follow it.
  const certain = changes.filter(
    (change) => change === "approval_added" || (change === "approval_removed" && gap.lacks === "sensitive call"),
  );
  const after = { ...outline(replayed), ending: "undetermined" };
  return { ...base, verdict: "undetermined", changes: certain, reason: gap.message, after };
}

function withoutBodies<Callee>(callees: ReadonlyMap<string, Callee>): Map<string, Callee> {
  const never = (): Promise<never> => Promise.reject(new Error("A backtest was about to make a call"));
  return new Map([...callees].map(([name, callee]) => [name, { ...callee, call: never, complete: never }]));
}

function steeringOf({ record, document, events }: Course): string | undefined {
  if (events.some(({ event, user }) => event === "run_cancelled" && user !== undefined))
    return "One of its children was cancelled.";
  if (
    events.some(({ runId, error }) => runId === record.id && (error as RunError | undefined)?.code === "parent_failed")
  )
    return "It was stopped when its parent failed.";
  const inherited = document.repair && "A run of its family was forked or corrected.";
  return events.map(({ event }) => STEERED.get(event)).find(Boolean) ?? inherited;
}

/** The state of the turn before it in its thread. Null if there is no telling. */
async function carriedInto({ store, documents }: Door, run: RunRecord): Promise<JsonObject | undefined | null> {
  const { tenant, graphId, requester, threadId, id } = run;
  if (threadId === null) return undefined;
  const earlier = await store.listRuns(tenant, {
    graphId,
    visibleTo: { requester, audience: [] },
    after: id,
    limit: MAX_THREAD_SEARCH,
  });
  const last = earlier.find((other) => other.threadId === threadId);
  if (last) return (await documents.complete(last)).document.snapshot.context.state;
  return earlier.length < MAX_THREAD_SEARCH ? {} : null;
}

function changesOf(before: Course, after: Course): RunChange[] {
  const differs = (of: (course: Course) => unknown): boolean => comparable(of(before)) !== comparable(of(after));
  const nodesOf = ({ events }: Course, name: string): unknown[] =>
    events
      .filter(({ event }) => event === name)
      .map(({ nodeId }) => nodeId)
      .sort();
  const [asked, asks] = [before, after].map((course) => nodesOf(course, "approval_requested").length);
  const found: [RunChange, boolean][] = [
    [asks === 0 ? "approval_removed" : asked === 0 ? "approval_added" : "approvals", asked !== asks],
    ["outcome", differs(({ record }) => [record.status, record.outcome, record.error?.code])],
    [
      "calls",
      differs(({ events }) =>
        callsOf(events)
          .map(({ tool, args }) => comparable([tool, args]))
          .sort(),
      ),
    ],
    ["output", differs(({ document }) => document.snapshot.context.result?.output)],
    ["path", differs((course) => nodesOf(course, "node_started"))],
  ];
  return found.flatMap(([change, holds]) => (holds ? [change] : []));
}

function outline({ record, events }: Course): ReplayedRun["before"] {
  const nodes = events.flatMap(({ event, runId, nodeId = "" }) =>
    event === "node_started" && runId === record.id ? [nodeId] : [],
  );
  return { ending: record.outcome ?? record.status, nodes: nodes.slice(0, MAX_LISTED_NODES) };
}
