import type { Example } from "../../../schemas/dataset.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { CaseResult } from "../../../schemas/experiment.ts";
import type { Json } from "../../../schemas/json.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import type { Door } from "../api/door.ts";
import { memoryOf } from "../memory.ts";
import type { ModelReply } from "../ports/calls.ts";
import type { Candidate } from "./candidate.ts";
import { exitOf, observe } from "./observe.ts";
import { play } from "./play.ts";
import { Sandbox, withScratchStore } from "./sandbox.ts";
import type { Scorer } from "./scorers.ts";

const MAX_KEPT_CHARACTERS = 4000;
const MAX_KEPT_STEPS = 200;

export interface Bench {
  door: Door;
  candidate: Candidate;
  scorer: Scorer;
  /** The scores that were asked for, which the summary lists even if no case has one. */
  keys: string[];
  /** Each case adds the ids of what it has reached. */
  reached: { nodes: Set<string>; edges: Set<string> };
}

/** Runs one example in a sandbox of its own, and scores it. A fault in the example is its result, and is not thrown. */
export async function runCase(
  bench: Bench,
  example: Example,
  repetition: number,
  signal: AbortSignal,
): Promise<CaseResult> {
  const { door, candidate, scorer } = bench;
  const { parts } = door.lab;
  const began = performance.now();
  const blank = {
    exampleId: example.id,
    repetition,
    error: null,
    status: null,
    stopped: null,
    outcome: null,
    output: null,
  };
  return withScratchStore(parts, async (store) => {
    const [startAt, over] = [door.clock.now(), new AbortController()];
    const runId = door.newId("run", startAt);
    const { programs, catalog } = candidate;
    const sandbox = new Sandbox({ parts, store, programs, catalog, runId, startAt, signal });
    const cost = (): Pick<CaseResult, "tokens" | "durationMs"> => ({
      tokens: tokensOf(sandbox.events),
      durationMs: Math.round(performance.now() - began),
    });
    try {
      await runExample(bench, sandbox, example, AbortSignal.any([signal, over.signal]));
    } catch (error) {
      if (signal.aborted || !(error instanceof CountersignError)) throw error;
      return { ...blank, error: error.message, trajectory: [], scores: [], ...cost() };
    } finally {
      // Calls that the run had stopped waiting for.
      over.abort();
    }
    noteReached(bench, sandbox.events);
    const observed = observe(sandbox, example, (await candidate.plan()).state.adopt(example.input).state);
    const { status, outcome, output, trajectory } = observed;
    const seen = { status, outcome, output: shortened(output), trajectory: trajectory.slice(0, MAX_KEPT_STEPS) };
    const stopped = status === "completed" ? null : whyStopped(sandbox, example);
    return { ...blank, ...seen, stopped, ...cost(), scores: await scorer(observed, signal) };
  });
}

async function runExample(
  { door, candidate }: Bench,
  sandbox: Sandbox,
  example: Example,
  signal: AbortSignal,
): Promise<void> {
  const { actor, clock } = door;
  const { input, context = {}, node, script = {} } = example;
  // A misspelt name would let the real tool be called.
  const { tools } = candidate.catalog;
  const stray = Object.keys(script.tools ?? {}).find((name) => !tools.has(name));
  if (stray !== undefined)
    throw new CountersignError(
      "invalid_request",
      `script.tools names "${stray}", which is no tool.${didYouMean(stray, tools.keys())}`,
    );
  for (const [namespace, values] of Object.entries(script.memory ?? {})) {
    for (const [key, value] of Object.entries(values))
      await memoryOf(sandbox.core, actor.tenant).put(namespace, key, value);
  }
  const alone = node === undefined ? undefined : await candidate.isolate(node);
  await sandbox.start({
    ...{ by: actor, graphId: candidate.record.id, input, context, threadId: null },
    graphVersion: alone?.version ?? candidate.record.version,
    breakpoints: alone && { before: alone.others, after: [] },
    requesterManager: (await door.store.getUser(actor.tenant, actor.user))?.manager ?? undefined,
  });
  const isDone = (): boolean => node !== undefined && exitOf(sandbox, node) !== undefined;
  await play({ sandbox, script, actor, clock, signal, isDone });
}

function whyStopped({ root, pending, signalWaits }: Sandbox, { script }: Example): string {
  const { error, currentNodes } = root.record;
  if (error) return `It failed at "${error.nodeId}" (${error.code}): ${error.message}`;
  if (pending[0]) {
    const named = Object.keys(script?.decisions ?? {});
    const { nodeId } = pending.find((request) => !named.includes(request.nodeId)) ?? pending[0];
    if (named.includes(nodeId) || named.includes("*"))
      return `It waits at "${nodeId}", which has no deadline to expire at.`;
    const hint = named.length > 0 ? ` It has decisions for: ${named.slice(0, 20).join(", ")}.` : "";
    return `It waits at "${nodeId}", where the script decides nothing.${hint}`;
  }
  if (signalWaits[0]) return `It waits at "${signalWaits[0].nodeId}" for a signal that the script does not send.`;
  return `It waits at "${currentNodes.join('", "')}".`;
}

function noteReached({ candidate, reached }: Bench, events: TraceEvent[]): void {
  const runs = new Set<string>();
  for (const { event, runId, graphId, nodeId, edgeId } of events) {
    if (event === "run_started" && graphId === candidate.record.id) runs.add(runId);
    if (event === "node_started" && runs.has(runId)) reached.nodes.add(String(nodeId));
    if (event === "edge_selected" && runs.has(runId)) reached.edges.add(String(edgeId));
  }
}

function tokensOf(events: TraceEvent[]): CaseResult["tokens"] {
  const tokens = { input: 0, output: 0 };
  for (const event of events) {
    const usage = event.event === "llm_output_received" ? (event.usage as ModelReply["usage"]) : null;
    tokens.input += usage?.inputTokens ?? 0;
    tokens.output += usage?.outputTokens ?? 0;
  }
  return tokens;
}

function shortened(output: Json): Json {
  const text = typeof output === "string" ? output : JSON.stringify(output);
  return text.length > MAX_KEPT_CHARACTERS ? `${text.slice(0, MAX_KEPT_CHARACTERS)}…` : output;
}
