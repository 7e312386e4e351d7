import { isObject, type JsonObject } from "../../../schemas/json.ts";
import type { RunStep } from "../../../schemas/replay.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import { snapshotAfter } from "../../client/index.ts";

export type NodeStatus = "running" | "waiting" | "done" | "failed";

/** A run as one step left it. */
export interface Frame {
  snapshot: JsonObject;
  /** The version of the graph, which a migration changes. */
  version: number;
  nodes: ReadonlyMap<string, NodeStatus>;
  /** Each edge that has been taken, with the latest event that took it. */
  edges: ReadonlyMap<string, TraceEvent>;
}

/** Any frame is at most this many steps from one that is kept. */
const STEPS_PER_KEPT_FRAME = 50;
const BEFORE_THE_START: Frame = { snapshot: {}, version: 0, nodes: new Map(), edges: new Map() };
const WAITS = ["approval_requested", "wait_started", "breakpoint_reached", "child_started"];
const WORKS = ["tool_called", "llm_called"];

/** A run's steps so far. It only grows, and gives the frame of any step in constant time. */
export class History {
  readonly steps: RunStep[] = [];
  readonly tokens = { input: 0, output: 0 };
  lastSeq = 0;
  hasChildren = false;
  readonly #kept = [BEFORE_THE_START];

  /** Steps that are already here are passed over, so two reads may overlap. */
  add(steps: RunStep[]): void {
    for (const step of steps) {
      if (step.step !== this.steps.length + 1) continue;
      this.steps.push(step);
      for (const { seq, event, usage } of step.events) {
        this.lastSeq = seq;
        this.hasChildren ||= event === "child_started";
        if (event !== "llm_output_received" || !isObject(usage)) continue;
        this.tokens.input += Number(usage.inputTokens);
        this.tokens.output += Number(usage.outputTokens);
      }
      if (step.step % STEPS_PER_KEPT_FRAME === 0) this.#kept.push(this.frameAt(step.step));
    }
  }

  frameAt(step: number): Frame {
    const index = Math.min(Math.floor(step / STEPS_PER_KEPT_FRAME), this.#kept.length - 1);
    return advance(this.#kept[index] ?? BEFORE_THE_START, this.steps.slice(index * STEPS_PER_KEPT_FRAME, step));
  }
}

function advance(from: Frame, steps: RunStep[]): Frame {
  const [nodes, edges] = [new Map(from.nodes), new Map(from.edges)];
  let { version } = from;
  for (const traced of steps.flatMap(({ events }) => events)) {
    const { event, nodeId = "" } = traced;
    if (event === "run_started") version = Number(traced.graphVersion);
    else if (event === "run_migrated") {
      // The path so far belongs to another diagram.
      version = Number(traced.to);
      nodes.clear();
      edges.clear();
    } else if (event === "edge_selected") edges.set(String(traced.edgeId), traced);
    else if (event === "node_started") nodes.set(nodeId, "running");
    else if (event === "node_completed") nodes.set(nodeId, "done");
    else if (event === "node_failed") nodes.set(nodeId, "failed");
    // A retry asks again in the name of a gate that is long done.
    else if (nodes.get(nodeId) === "done") continue;
    else if (WAITS.includes(event)) nodes.set(nodeId, "waiting");
    else if (WORKS.includes(event)) nodes.set(nodeId, "running");
  }
  return {
    snapshot: snapshotAfter(
      from.snapshot,
      steps.flatMap(({ edits }) => edits),
    ),
    version,
    nodes,
    edges,
  };
}

/** One of the objects in a snapshot's context. */
export function contextPart({ snapshot: { context } }: Frame, part: "state" | "active"): JsonObject {
  return isObject(context) && isObject(context[part]) ? context[part] : {};
}
