import { CountersignError } from "../../../../schemas/errors.ts";
import { own } from "../../../../schemas/json.ts";
import { Paths } from "../../../graph/checks/paths.ts";
import { isWorking, variablesOf, visitOf } from "../../../graph/compile/context.ts";
import type { PlannedNode } from "../../../graph/plan/types.ts";
import type { ApprovalTask, Grant } from "../../../nodes/activity.ts";
import type { InvokedWork } from "../../../nodes/kind.ts";
import { attempt } from "../../../nodes/node-error.ts";
import { activeNodes } from "../drive.ts";
import type { WorkingRun } from "../working-run.ts";
import { CHANGED, recall } from "./outdate.ts";
import { routesAfter } from "./routes.ts";
import { setContext } from "./state.ts";

/**
 * A graph can ask for more than the floor, by routing some values to a gate. A run cannot go back there when its values
 * are changed, so each call that such a gate covers gets an outdated grant, which says who must be asked. If there is no
 * call to ask at, the change is refused.
 */
export function oweSkippedGates(run: WorkingRun, fields: string[]): void {
  const { plan } = run.program;
  const active = activeNodes(run);
  const { possible, certain } = routesAfter(plan, { active, fields, variables: variablesOf(run.context) });
  const paths = new Paths(plan);
  const leaves = active.filter(({ children }) => children.length === 0);
  for (const gate of possible) {
    if (!gate.gate || active.includes(gate)) continue;
    const ahead = paths.forward(leaves, (node) => (node === gate ? [] : undefined));
    const calls = gate.gate.covers.map((id) => run.node(id)).filter((node) => ahead.has(node));
    for (const call of calls) owe(run, gate, call);
    if (calls.length === 0 && certain.has(gate) && !ahead.has(gate) && !own(run.approvers, gate.id))
      throw skipped(gate, "it covers no call at which its people could still be asked.");
  }
}

function owe(run: WorkingRun, gate: PlannedNode, node: PlannedNode): void {
  const { active, grants } = run.context;
  const visit = visitOf(run.context, node);
  // A node takes its grants when it begins.
  const hasBegun = visit && isWorking(run.context, node);
  const held = (hasBegun ? visit.grants : own(grants, node.key)) ?? [];
  if (held.some(({ gateId }) => gateId === gate.id)) return;
  const task = attempt(() => (gate.work as InvokedWork).start(run.variablesAt(gate), run.state) as ApprovalTask);
  if (!task.ok) throw skipped(gate, `its people cannot be told from here: ${task.fault.message}`);
  const stages = task.value.gate.stages.filter(({ skipped }) => !skipped);
  const owed: Grant = { requestId: "", gateId: gate.id, nodeId: node.id, digest: "", stages, votes: [] };
  if (!hasBegun) {
    setContext(run, { grants: { ...grants, [node.key]: [...held, owed] } });
    return;
  }
  setContext(run, { active: { ...active, [node.key]: { ...visit, grants: [...held, owed] } } });
  for (const [token, call] of run.all("call").filter(([, { nodeId }]) => nodeId === node.id)) {
    const waiting = call.phase === "asking" && { phase: "queued" as const, ...recall(run, token, CHANGED) };
    run.put(token, { ...call, ...waiting, grants: [...call.grants, owed] });
  }
}

function skipped({ id }: PlannedNode, why: string): CountersignError {
  const message = `These values lead through the gate "${id}", which the run has gone round, and ${why}`;
  return new CountersignError("invalid_request", `${message} Fork the run from an earlier step, such as 0.`);
}
