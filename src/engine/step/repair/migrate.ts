import type { Diagnostic } from "../../../../schemas/diagnostic.ts";
import { CountersignError } from "../../../../schemas/errors.ts";
import { canonicalJson, type JsonObject } from "../../../../schemas/json.ts";
import type { MigrateRun } from "../../../../schemas/repair.ts";
import { type MachineContext, variablesOf, visitOf } from "../../../graph/compile/context.ts";
import { deadlineEvent } from "../../../graph/compile/states.ts";
import { graphError } from "../../../graph/plan/diagnostics.ts";
import type { Plan, PlannedNode } from "../../../graph/plan/types.ts";
import type { ActivePosition } from "../../../graph/proof/from-position.ts";
import type { Gate, Grant, WaitTask } from "../../../nodes/activity.ts";
import type { InvokedWork } from "../../../nodes/kind.ts";
import { attempt } from "../../../nodes/node-error.ts";
import { finalCall } from "../calls.ts";
import type { Migrate } from "../command.ts";
import type { RunDocument, StoredSnapshot } from "../document.ts";
import { activeNodes } from "../drive.ts";
import { callDigest } from "../floor.ts";
import { saveRequest } from "../requests.ts";
import { restore } from "../snapshot.ts";
import { type Program, WorkingRun } from "../working-run.ts";
import { choiceOfPeople, lostApprovals } from "./approvals.ts";
import { type Counterpart, counterpartsIn, placeProblems } from "./counterparts.ts";
import { askAfresh, proposeAfresh, stillAsked } from "./outdate.ts";

const MIGRATED = "the run has moved to a version that asks differently";

/** The same run on another version of its graph, or a refusal with every reason. `bypasses` are the proof's, from there. */
export function migrate(
  old: WorkingRun,
  document: RunDocument,
  program: Program,
  { by, version, nodes = {} }: Migrate,
  bypasses: Diagnostic[],
): WorkingRun {
  const run = relocate(old, document, program, { version, nodes });
  const counterpart = counterpartsIn(program.plan, nodes);
  refuseIfAny(version, bypasses);
  refuseIfAny(version, lostApprovals(old, run, counterpart));

  refuseIfAny(version, passedGates(run));

  run.trace.push({
    event: "run_migrated",
    from: old.record.graphVersion,
    to: version,
    nodes,
    user: by.user,
    credential: by.credential,
  });
  moveDeadlines(run);
  moveActivities(old, run, counterpart);
  return run;
}

/** Puts a run in its place on another version, with the state and grants that it would have there. */
export function relocate(
  old: WorkingRun,
  document: RunDocument,
  program: Program,
  { version, nodes = {} }: MigrateRun,
): WorkingRun {
  const { status, graphVersion, parentId } = old.record;
  if (status !== "paused" || parentId) {
    const what = parentId ? "a child, whose version its parent has pinned" : status;
    throw new CountersignError(
      "wrong_status",
      `This run is ${what}. Only a paused run that is no child can be migrated.`,
    );
  }
  if (version === graphVersion)
    throw new CountersignError("wrong_status", `This run is already on version ${version}.`);
  const { plan } = program;
  const { state, problems } = plan.state.adopt(old.state);
  const asked = old.all("call").filter(([, { answers }]) => answers === undefined);
  refuseIfAny(version, [
    ...placeProblems(old, plan, nodes),
    ...problems.map((problem) => graphError("state_mismatch", problem)),
    ...asked.map(([, { nodeId }]) =>
      graphError("no_counterpart", `The call at "${nodeId}" is being asked about again. Wait for that.`),
    ),
  ]);

  const counterpart = counterpartsIn(plan, nodes);
  const moved = (id: string): PlannedNode => counterpart(id) as PlannedNode;
  const snapshot = movedSnapshot(old, document.snapshot, counterpart, state, program);
  const activities = Object.entries(old.activities).map(([token, activity]) => [
    token,
    { ...activity, nodeId: moved(activity.nodeId).id },
  ]);
  const approvers = Object.entries(old.approvers).flatMap(([id, persons]) =>
    counterpart(id) ? [[moved(id).id, persons]] : [],
  );
  const parts = { ...document, activities: Object.fromEntries(activities), approvers: Object.fromEntries(approvers) };
  const record = { ...old.record, graphVersion: version };
  return new WorkingRun(program, old.around, record, parts, restore(program.machine, snapshot));
}

/** The proof takes an active gate as yet to be decided, so it would count on a grant that may have been lost. */
function passedGates(run: WorkingRun): Diagnostic[] {
  return activeNodes(run)
    .filter((node) => node.gate && visitOf(run.context, node)?.outcome !== undefined)
    .map(({ id }) =>
      graphError("no_counterpart", `The run has stopped just after the gate "${id}". Continue it first.`),
    );
}

function refuseIfAny(version: number, diagnostics: Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const message = `The run cannot be migrated to version ${version}. ${diagnostics[0]?.message}`;
  throw new CountersignError("invalid_migration", message, { diagnostics });
}

function movedSnapshot(
  old: WorkingRun,
  stored: StoredSnapshot,
  counterpart: Counterpart,
  state: JsonObject,
  { plan }: Program,
): StoredSnapshot {
  const moved = (node: PlannedNode): PlannedNode => counterpart(node.id) as PlannedNode;
  const valueUnder = (node: PlannedNode): unknown => {
    const { work } = node;
    if (node.children.length > 0) return valueAmong(node.children, work.mode === "lanes");
    const phases = Object.keys((work.mode === "invoked" && work.phases) || {});
    return (visitOf(old.context, node)?.progress as { phase?: string } | undefined)?.phase ?? phases[0];
  };
  const valueAmong = (siblings: PlannedNode[], isParallel = false): unknown => {
    const entries = siblings
      .filter((node) => visitOf(old.context, node))
      .map((node) => [moved(node).key, valueUnder(node)]);
    return !isParallel && entries[0]?.[1] === undefined ? entries[0]?.[0] : Object.fromEntries(entries);
  };
  const active = activeNodes(old);
  const rekeyed = <T>(byKey: Record<string, T>): Record<string, T> =>
    Object.fromEntries(
      active.flatMap((node) => (Object.hasOwn(byKey, node.key) ? [[moved(node).key, byKey[node.key] as T]] : [])),
    );
  const { breakpoints, visits, visitLimit } = old.context;
  const ids = (list: string[]): string[] => list.flatMap((id) => counterpart(id)?.id ?? []);
  const context: MachineContext = {
    ...old.context,
    state,
    visitLimit: Math.max(visitLimit, plan.maxSteps, visits),
    active: rekeyed(old.context.active),
    grants: {},
    breakpoints: breakpoints && { before: ids(breakpoints.before), after: ids(breakpoints.after) },
  };
  for (const grant of Object.values(old.context.grants).flat()) {
    const kept = movedGrant(old, plan, grant, counterpart, context);
    const key = counterpart(grant.nodeId)?.key ?? "";
    if (kept) context.grants[key] = [...(context.grants[key] ?? []), kept];
  }
  return {
    ...stored,
    value: valueAmong(old.program.plan.top),
    context,
    children: rekeyed(stored.children as Record<string, unknown>),
  };
}

/** A grant survives only if the new version would have asked the same people about the same call. */
function movedGrant(
  old: WorkingRun,
  plan: Plan,
  grant: Grant,
  counterpart: Counterpart,
  context: MachineContext,
): Grant | undefined {
  const [gate, covered] = [counterpart(grant.gateId), counterpart(grant.nodeId)];
  const before = old.program.plan.nodes.get(grant.gateId)?.gate;
  const { call } = covered ?? {};
  if (!gate?.gate || !before || !covered || !call || !gate.gate.covers.includes(covered.id)) return undefined;
  if (policyOf(gate.gate) !== policyOf(before, counterpart)) return undefined;
  if (choiceOfPeople(plan, gate.id) !== choiceOfPeople(old.program.plan, grant.gateId)) return undefined;
  const final = attempt(() => finalCall(old, call.tool, call.args.render(variablesOf(context)) as JsonObject).args);
  return final.ok && callDigest(call.tool, final.value) === grant.digest
    ? { ...grant, gateId: gate.id, nodeId: covered.id }
    : undefined;
}

/** Who decides and how. Times are left out, since deadlines keep theirs anyway. */
function policyOf(gate: Omit<Gate, "escalations"> & Partial<Gate>, counterpart?: Counterpart): string {
  const { stages, allowSelfApproval, needsComment, rejections, escalations } = gate;
  const differentFrom = gate.differentFrom.map((id) => counterpart?.(id)?.id ?? id);
  return canonicalJson([
    stages,
    allowSelfApproval,
    needsComment,
    rejections,
    differentFrom,
    escalations?.map(({ people }) => people),
  ]);
}

export function positionOf(run: WorkingRun): ActivePosition {
  const grants = Object.values(run.context.grants).flat();
  return { active: activeNodes(run).map(({ id }) => id), state: run.state, grants };
}

/** A deadline keeps its time. One that the new version adds counts from now, and one that it drops is dropped. */
function moveDeadlines(run: WorkingRun): void {
  const due = new Map(run.all("timer").map(([, { nodeId, dueAt }]) => [nodeId, dueAt]));
  for (const [token] of run.all("timer")) run.remove(token);
  for (const node of activeNodes(run)) {
    const { held, outcome } = visitOf(run.context, node) ?? {};
    if (!node.deadline || held || outcome !== undefined) continue;
    const dueAt = due.get(node.id) ?? run.around.now + node.deadline.afterMs;
    run.add({ kind: "timer", nodeId: node.id, dueAt, event: deadlineEvent(run.program.plan, node) });
  }
}

function moveActivities(old: WorkingRun, run: WorkingRun, counterpart: Counterpart): void {
  const configOf = ({ program }: WorkingRun, id = ""): string =>
    canonicalJson([program.plan.graph.nodes.find((node) => node.id === id)?.config, program.planning.profiles]);
  for (const [token, activity] of Object.entries(run.activities)) {
    const node = run.node(activity.nodeId);
    if (activity.kind === "wait" && node.signals) {
      run.put(token, {
        ...activity,
        signals: ((node.work as InvokedWork).start(run.variablesAt(node), run.state) as WaitTask).signals,
      });
    } else if (activity.answers !== undefined) {
      const oldId = old.activity(token)?.nodeId;
      const isSame = oldId === node.id && configOf(old, oldId) === configOf(run, node.id);
      if (!isSame && activity.kind !== "children") proposeAfresh(run, token, activity, MIGRATED);
    } else if (activity.kind === "request" && !activity.forCall) {
      const gate = stillAsked(run, activity, (gate) => policyOf(gate) === policyOf(activity.gate, counterpart));
      const dueAt = run.all("timer").find(([, { nodeId }]) => nodeId === node.id)?.[1].dueAt;
      const expiresAt = dueAt === undefined ? null : new Date(dueAt).toISOString();
      const allowed = gate?.canRespond ? (["approve", "reject", "respond"] as const) : (["approve", "reject"] as const);
      if (gate)
        saveRequest(run, token, {
          ...activity,
          gate,
          request: { ...activity.request, nodeId: node.id, expiresAt, allowed: [...allowed] },
        });
      else askAfresh(run, token, activity, MIGRATED);
    }
  }
}
