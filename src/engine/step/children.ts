import type { JsonObject } from "../../../schemas/json.ts";
import type { RunError } from "../../../schemas/run.ts";
import type { PlannedNode } from "../../graph/plan/types.ts";
import type { ChildResult, ChildrenOutput, ChildrenTask } from "../../nodes/activity.ts";
import { attempt, type Fault, NodeError } from "../../nodes/node-error.ts";
import type { ChildReport } from "./command.ts";
import { type Child, type Children, canStartChild, isStopped, overdue } from "./document.ts";
import { noteEditors } from "./repair/correct.ts";
import { faultOfOutput } from "./turns/answers.ts";
import type { WorkingRun } from "./working-run.ts";

/** Results are kept in blocks, so that adding one costs the same in a long list as in a short one. */
const RESULTS_PER_BLOCK = 128;

export function queueChildren(run: WorkingRun, node: PlannedNode, task: ChildrenTask, answers?: string): void {
  const { maxNesting } = run.around.limits;
  checkItemCount(run, task.items);
  if (task.items.length > 0 && run.record.lineage.length > maxNesting) {
    throw new NodeError("limit_exceeded", `A child would be more than ${maxNesting} levels down (limit maxNesting).`);
  }
  const children: Children = {
    kind: "children",
    nodeId: node.id,
    task,
    next: 0,
    again: [],
    live: {},
    results: [],
    answers,
  };
  finishIfDone(run, run.add(children), children);
}

export function checkItemCount(run: WorkingRun, { length }: unknown[]): void {
  const { maxMapItems } = run.around.limits;
  if (length > maxMapItems)
    throw new NodeError(
      "limit_exceeded",
      `The list has ${length} items, and may have ${maxMapItems} (limit maxMapItems).`,
    );
}

/** A node with a child that is due, if this step may start one more. */
export function childIsDue(run: WorkingRun): [string, Children] | undefined {
  const started = run.messages.filter(({ command }) => command.type === "start").length;
  if (started >= run.around.childStarts || isStopped(run)) return undefined;
  const due = run.all("children").find(([, children]) => canStartChild(children));
  return due && overdue(run, run.around.now).length === 0 ? due : undefined;
}

/** Starts one child, if one is due. Returns whether it did. */
export function startChild(run: WorkingRun): boolean {
  const [token, due] = childIsDue(run) ?? [];
  if (!token || !due) return false;
  const node = run.node(due.nodeId);
  const { id: graph, pin } = due.task.graph ?? { id: node.child?.graph ?? "", pin: node.id };
  const [index = due.next, ...again] = due.again;
  const children = { ...due, again, next: due.again.length > 0 ? due.next : due.next + 1 };
  const runId = run.around.newId("run");
  run.put(token, { ...children, live: { ...children.live, [runId]: { index, status: "running", atRisk: false } } });

  const item = due.task.items[index] ?? null;
  const rendered = attempt(() => node.child?.input(run.variablesAt(node), item, index) ?? (item as JsonObject));
  if (!rendered.ok) {
    receiveReport(run, notStarted(runId, node.id, rendered.fault));
    return true;
  }
  const { id, tenant, requester, lineage } = run.record;
  const graphVersion = run.program.pinnedVersion(pin);
  run.messages.push({
    runId,
    command: {
      type: "start",
      by: { user: requester, tenant, roles: [], credential: `run:${id}` },
      ...{ graphId: graph, graphVersion, input: rendered.value, context: run.callerContext, threadId: null },
      requesterManager: run.context.run.requesterManager,
      trial: run.record.trial,
      repair: run.repair,
      parent: { lineage, nodeId: node.id },
    },
  });
  run.trace.push({ event: "child_started", nodeId: node.id, childId: runId, graphId: graph, graphVersion, index });
  return true;
}

/** The report of a child that could not even be started. */
export function notStarted(childId: string, nodeId: string, { code, message }: Fault): ChildReport {
  return {
    type: "report",
    childId,
    nodeId,
    status: "unstarted",
    error: { code, message, nodeId },
    result: null,
    unknownCalls: [],
    atRisk: false,
  };
}

export function receiveReport(run: WorkingRun, report: ChildReport): void {
  const { childId, status, error, result } = report;
  mirrorUnknownCalls(run, report);
  noteEditors(run, report.editors ?? []);
  if (report.hasActed) run.noteActed();
  // The run may have stopped waiting for this child.
  const [token, children] = run.all("children").find(([, { live }]) => Object.hasOwn(live, childId)) ?? [];
  const child = children?.live[childId];
  if (!token || !children || !child) return;
  run.put(token, {
    ...children,
    ...(report.hasActed && children.answers !== undefined && { hasActed: true }),
    live: { ...children.live, [childId]: { index: child.index, status, atRisk: report.atRisk } },
  });
  if (result) settleChild(run, token, childId, { ok: true, ...result });
  else if (status !== "running" && status !== "paused" && !run.failure)
    failChild(run, token, childId, status === "cancelled" ? null : error);
  failWhenSafe(run, token);
}

/** A child has failed, or has been cancelled by itself if there is no `error`. */
export function failChild(run: WorkingRun, token: string, childId: string, cause: RunError | null): void {
  const { task, nodeId, live } = run.activity(token) as Children;
  const error = cause ?? { code: "child_cancelled", message: "It was cancelled.", nodeId };
  if (task.collects) {
    settleChild(run, token, childId, { ok: false, error });
    return;
  }
  const { index, status } = live[childId] as Child;
  run.trace.push({ event: "child_failed", nodeId, childId, index, error });
  const what =
    status === "unstarted" ? "A child could not start" : `The child run ${childId} stopped at "${error.nodeId}"`;
  const item = task.items.length > 1 ? ` (item ${index})` : "";
  const children = run.activity(token) as Children;
  run.put(token, {
    ...children,
    fault: children.fault ?? { code: error.code, message: `${what}${item}: ${error.message}` },
  });
  failWhenSafe(run, token);
}

/** Stopping a child in the middle of a payment would turn one failure into several unknown outcomes. */
function failWhenSafe(run: WorkingRun, token: string): void {
  const { fault, live } = run.activity(token) as Children;
  if (!fault || run.failure || run.reports.some((report) => report.token === token)) return;
  if (!Object.values(live).some(({ atRisk }) => atRisk)) run.reports.push({ token, fault });
}

/** Tells each unfinished child to stop: for good, or until this run is retried. */
export function stopChildren(run: WorkingRun, token: string, children: Children, type: "cancel" | "suspend"): void {
  const unfinished = Object.entries(children.live).filter(
    ([, { status }]) => status === "running" || status === "paused",
  );
  // One that has failed may only be waiting for a retry, which a cancellation rules out.
  const failed = Object.entries(children.live).filter(([, { status }]) => status === "failed" && type === "cancel");
  for (const [runId] of [...unfinished, ...failed]) run.messages.push({ runId, command: { type } });
  if (unfinished.length === 0) return;
  const stopped = unfinished.map(([id, child]) => [id, { ...child, status: "failed" }]);
  run.put(token, { ...children, live: { ...children.live, ...Object.fromEntries(stopped) } });
  // The child will report the call in a moment. By then this run must not have gone on to do anything else.
  if (unfinished.some(([, { atRisk }]) => atRisk)) failForUnknownCall(run, children.nodeId);
}

export function finishIfDone(run: WorkingRun, token: string, children: Children): void {
  const { task, next, again, live, results } = children;
  if (next < task.items.length || again.length + Object.keys(live).length > 0) return;
  const inOrder = results.flat().sort(([a], [b]) => a - b);
  const output: ChildrenOutput = { results: inOrder.map(([, result]) => result) };
  const fault = faultOfOutput(run, children, output);
  run.reports.push(fault ? { token, fault } : { token, output });
}

function settleChild(run: WorkingRun, token: string, childId: string, result: ChildResult): void {
  const before = run.activity(token) as Children;
  const { [childId]: child, ...live } = before.live;
  const { index } = child as Child;
  const last = before.results.at(-1) ?? [];
  const isFull = last.length === 0 || last.length === RESULTS_PER_BLOCK;
  const entry: [number, ChildResult] = [index, result];
  const results = isFull ? [...before.results, [entry]] : [...before.results.slice(0, -1), [...last, entry]];
  const children = { ...before, live, results };
  const { nodeId } = children;
  const how = result.ok
    ? { event: "child_completed", outcome: result.outcome }
    : { event: "child_failed", error: result.error };
  run.trace.push({ ...how, nodeId, childId, index });
  run.put(token, children);
  const tooLarge = run.program.plan.state.sizeProblem(results.length > 1 ? results : null, "The results");
  if (tooLarge) run.reports.push({ token, fault: { code: "limit_exceeded", message: tooLarge } });
  else finishIfDone(run, token, children);
}

/** A run lists its descendants' unknown calls beside its own, and fails on them as on its own. */
function mirrorUnknownCalls(run: WorkingRun, { childId, nodeId, unknownCalls }: ChildReport): void {
  const others = run.unknownCalls.filter(({ via }) => via !== childId);
  if (unknownCalls.length === 0 && others.length === run.unknownCalls.length) return;
  run.unknownCalls = [...others, ...unknownCalls.map((call) => ({ ...call, via: childId }))];
  if (unknownCalls.length > 0) failForUnknownCall(run, nodeId);
}

function failForUnknownCall(run: WorkingRun, nodeId: string): void {
  if (run.cancelled || run.failure?.code === "outcome_unknown") return;
  const message =
    "A sensitive call in a child run may or may not have taken effect. See unknownCalls, then retry this run.";
  run.failAt(nodeId, { code: "outcome_unknown", message });
}
