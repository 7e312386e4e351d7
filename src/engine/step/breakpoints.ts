import { CountersignError } from "../../../schemas/errors.ts";
import type { Breakpoint } from "../../../schemas/run.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { type Breakpoints, visitOf } from "../../graph/compile/context.ts";
import { isLane } from "../../graph/plan/tree.ts";
import type { Plan } from "../../graph/plan/types.ts";
import type { Actor } from "../actor.ts";
import { activeNodes, resume } from "./drive.ts";
import type { WorkingRun } from "./working-run.ts";

export function checkBreakpoints(plan: Plan, breakpoints: Breakpoints): void {
  for (const [when, key] of [
    ["before", "pauseBefore"],
    ["after", "pauseAfter"],
  ] as const) {
    for (const id of breakpoints[when]) {
      const node = plan.nodes.get(id);
      let problem: string | undefined;
      if (!node) problem = `is not a node of this graph.${didYouMean(id, plan.nodes.keys())}`;
      else if (isLane(node)) problem = "is a lane. Name a node in it, or its container.";
      else if (when === "after" && node.boundary === "end") problem = "is an end. Pause before it instead.";
      if (problem) throw new CountersignError("invalid_request", `${key} names "${id}", which ${problem}`);
    }
  }
}

/** The breakpoints at which the run is standing. */
export function breakpointsOf(run: WorkingRun): Breakpoint[] {
  if (!run.context.breakpoints || run.cancelled) return [];
  return activeNodes(run).flatMap((node) => {
    const when = visitOf(run.context, node)?.held;
    return when === "before" || when === "after" ? [{ nodeId: node.id, when }] : [];
  });
}

/** Lets a run go on from one of its breakpoints, or from all. That is all it does: it approves nothing. */
export function continueRun(run: WorkingRun, by: Actor, nodeId: string | undefined): void {
  const reached = run.failure
    ? []
    : breakpointsOf(run).filter((point) => nodeId === undefined || point.nodeId === nodeId);
  // Nobody wants to sit through a trial's waits.
  const waits = run.record.trial && !run.failure ? run.all("wait").filter(([, wait]) => wait.dueAt !== undefined) : [];
  const skipped = waits.filter(([, wait]) => nodeId === undefined || wait.nodeId === nodeId);
  for (const [token, wait] of skipped) {
    run.trace.push({ event: "wait_skipped", nodeId: wait.nodeId, user: by.user });
    run.reports.push({ token, output: {} });
  }
  if (reached.length + skipped.length === 0) {
    throw new CountersignError(
      "wrong_status",
      `This run is not paused at a breakpoint${nodeId ? ` on "${nodeId}"` : ""}.`,
    );
  }
  const visits = reached.map(({ nodeId }) => visitOf(run.context, run.node(nodeId)));
  reached.forEach(({ nodeId, when }, index) => {
    // Going on from one may have taken the run away from another, or round to it again.
    if (visitOf(run.context, run.node(nodeId)) !== visits[index]) return;
    run.trace.push({ event: "breakpoint_continued", nodeId, when, user: by.user, credential: by.credential });
    resume(run, run.node(nodeId));
  });
}
