import type { AnyEventObject, AnyMachineSnapshot } from "xstate";
import type { JsonObject } from "../../../schemas/json.ts";
import type { RunError } from "../../../schemas/run.ts";
import {
  type Hold,
  isLive,
  isWorking,
  type MachineContext,
  resumeEvent,
  visitOf,
} from "../../graph/compile/context.ts";
import { errorHandler, isWithin } from "../../graph/plan/tree.ts";
import type { PlannedNode } from "../../graph/plan/types.ts";
import { startTask, stopActivity } from "./activities.ts";
import type { Activity } from "./document.ts";
import { refreshRequests } from "./requests.ts";
import { advance, type MachineAction } from "./snapshot.ts";
import { afterAnswer, takeAnswer } from "./turns/answers.ts";
import { takeSignal } from "./waits.ts";
import type { Report, Trace, WorkingRun } from "./working-run.ts";

/** Gives the machine one event. No event from outside ever gets here, and a finished machine takes none. */
export function send(run: WorkingRun, event: AnyEventObject): void {
  if (run.context.result) return;
  const stateBefore = run.state;
  // An end that is held has not finished the run, although XState has seen a final state.
  const active = { ...run.snapshot, status: "active" } as AnyMachineSnapshot;
  const [snapshot, actions] = advance(run.program.machine, active, event);
  run.snapshot = snapshot;
  absorb(run, actions, stateBefore);
}

/** Turns the machine's actions into trace and activities. What it both started and stopped is never begun. */
export function absorb(run: WorkingRun, actions: readonly MachineAction[], stateBefore: JsonObject): void {
  const invoked = new Map<PlannedNode, MachineContext>();
  const timers = new Map<string, { node: PlannedNode; delay: number }>();
  for (const { type, params, info } of actions) {
    if (type === "countersign.trace") run.trace.push(params as Trace);
    else if (type === "countersign.failed") run.fail(params as RunError);
    else if (type === "countersign.settled") {
      const settled = run.node((params as { nodeId: string }).nodeId);
      stopWhere(run, (node) => isWithin(node, settled));
    } else if (type === "xstate.spawnChild") {
      invoked.set(run.node((params as { input: { node: string } }).input.node), info.context as MachineContext);
    } else if (type === "xstate.stopChild") {
      stopWhere(run, (node) => node.key === (params as { id: string } | undefined)?.id);
    } else if (type === "xstate.raise") {
      const { event, delay } = params as { event: { type: string }; delay?: number };
      if (delay !== undefined) timers.set(event.type, { node: nodeOfTimer(run, event.type), delay });
    } else if (type === "xstate.cancel") {
      const { sendId } = params as { sendId: string };
      for (const [token, timer] of run.all("timer")) if (timer.event === sendId) run.remove(token);
    }
  }
  refreshRequests(run, stateBefore);
  for (const [event, { node, delay }] of timers) {
    if (isWorking(run.context, node)) run.add({ kind: "timer", nodeId: node.id, dueAt: run.around.now + delay, event });
  }
  for (const [node, onEntry] of invoked) if (isWorking(run.context, node)) startTask(run, node, onEntry);
}

/** Tells the machine what has come of its tasks, until there is nothing more to tell. */
export function deliverReports(run: WorkingRun): void {
  while (run.reports.length > 0 || takeSignal(run)) {
    const report = run.reports.shift() as Report;
    // An earlier report may have led the run away from this node.
    if (run.activity(report.token)) deliver(run, report);
  }
}

/** Lets the nodes that are held for this reason move again. */
export function resumeHeld(run: WorkingRun, reason: Hold): void {
  for (const node of activeNodes(run)) if (visitOf(run.context, node)?.held === reason) resume(run, node);
}

export function resume(run: WorkingRun, node: PlannedNode): void {
  if (!isLive(run.context, node)) return;
  send(run, { type: resumeEvent(node), error: visitOf(run.context, node)?.error, resumes: node.id });
}

/** Parents first, in the author's order. The cost follows how many are active, and not the size of the graph. */
export function activeNodes({ context, program }: WorkingRun): PlannedNode[] {
  const byParent = new Map<PlannedNode | undefined, PlannedNode[]>();
  for (const key of Object.keys(context.active)) {
    const node = program.nodesByKey.get(key);
    if (node && !byParent.get(node.parent)?.push(node)) byParent.set(node.parent, [node]);
  }
  const under = (parent: PlannedNode | undefined, siblings: PlannedNode[]): PlannedNode[] => {
    const found = byParent.get(parent) ?? [];
    const ordered = found.length > 1 ? siblings.filter((node) => visitOf(context, node)) : found;
    return ordered.flatMap((node) => [node, ...under(node, node.children)]);
  };
  return under(undefined, program.plan.top);
}

function deliver(run: WorkingRun, report: Report): void {
  const activity = run.activity(report.token) as Activity;
  const node = run.node(activity.nodeId);
  const { answers } = activity;
  const answer = answers === undefined ? undefined : takeAnswer(run, { ...activity, answers }, report);
  if (answer) {
    send(run, { type: `xstate.done.actor.${node.key}`, output: answer });
    afterAnswer(run, node.id, answer);
    return;
  }
  if ("fault" in report && !errorHandler(node)) {
    // The activity stays for a retry. XState is not told, since an unhandled error would end the machine for good.
    run.failAt(node.id, report.fault);
    return;
  }
  if ("fault" in report) {
    stopActivity(run, report.token, "its node has failed");
    send(run, { type: `xstate.error.actor.${node.key}`, error: report.fault });
  } else {
    run.remove(report.token);
    send(run, { type: `xstate.done.actor.${node.key}`, output: report.output });
  }
}

function stopWhere(run: WorkingRun, isStopped: (node: PlannedNode) => boolean): void {
  for (const [token, { nodeId }] of Object.entries(run.activities)) {
    if (isStopped(run.node(nodeId))) stopActivity(run, token, "the run has moved on");
  }
}

function nodeOfTimer(run: WorkingRun, event: string): PlannedNode {
  const node = run.program.nodesByKey.get(event.slice(event.lastIndexOf(".") + 1));
  if (!node) throw new Error(`No node has the timer ${event}`);
  return node;
}
