import { type MachineContext, variablesOf, visitOf } from "../../graph/compile/context.ts";
import type { PlannedNode } from "../../graph/plan/types.ts";
import type { InvokedWork } from "../../nodes/kind.ts";
import { attempt } from "../../nodes/node-error.ts";
import { abandonCall, queueCall } from "./calls.ts";
import { queueChildren, stopChildren } from "./children.ts";
import { closeRequest, openGateRequest } from "./requests.ts";
import { startTurn } from "./turns/turn.ts";
import { startWait } from "./waits.ts";
import type { WorkingRun } from "./working-run.ts";

/** Begins an invoked node's task. It is worked out from the context as it was when the node was entered. */
export function startTask(run: WorkingRun, node: PlannedNode, onEntry: MachineContext): void {
  const visit = visitOf(onEntry, node);
  const started = attempt(() => {
    const task = (node.work as InvokedWork).start(variablesOf(onEntry, visit?.error), onEntry.state, visit?.progress);
    if (task.kind === "wait") startWait(run, node, task);
    else if (task.kind === "toolCalls") startTurn(run, node, task);
    else if (task.kind === "children") queueChildren(run, node, task);
    else if (task.kind !== "approval") queueCall(run, node, task, visit?.grants ?? []);
    else if (run.failure) run.add({ kind: "stalled", nodeId: node.id });
    else openGateRequest(run, node, task.gate);
  });
  if (!started.ok) run.reports.push({ token: run.add({ kind: "stalled", nodeId: node.id }), fault: started.fault });
}

/** Ends an activity for good. `reason` completes "because". */
export function stopActivity(run: WorkingRun, token: string, reason: string): void {
  const activity = run.activity(token);
  if (activity?.kind === "call") abandonCall(run, token, activity, reason);
  else if (activity?.kind === "request") closeRequest(run, token, activity, "withdrawn", reason);
  else if (activity?.kind === "children") stopChildren(run, token, activity, "cancel");
  run.remove(token);
}

/** A run has failed: nothing may go on, but each activity is left so that a retry can take it up. */
export function suspendActivities(run: WorkingRun): void {
  const reason = "the run has failed";
  for (const [token, activity] of Object.entries(run.activities)) {
    if (activity.kind === "call" && activity.phase !== "failed") {
      const untouched = activity.phase === "queued" && activity.doubt === undefined;
      if (!untouched) abandonCall(run, token, activity, reason);
    } else if (activity.kind === "request") {
      closeRequest(run, token, activity, "withdrawn", reason);
      if (activity.forCall) run.remove(token);
    } else if (activity.kind === "children") stopChildren(run, token, activity, "suspend");
  }
}
