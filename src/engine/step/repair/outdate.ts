import { canonicalJson, type JsonObject } from "../../../../schemas/json.ts";
import type { ApprovalTask, Gate, ToolTask } from "../../../nodes/activity.ts";
import type { InvokedWork } from "../../../nodes/kind.ts";
import { attempt } from "../../../nodes/node-error.ts";
import { stopActivity } from "../activities.ts";
import type { Activity, Call, OpenRequest } from "../document.ts";
import { closeRequest, expiryOf, gateSubject, openGateRequest } from "../requests.ts";
import { beginCall, proposalOf } from "../turns/turn.ts";
import type { WorkingRun } from "../working-run.ts";

export const CHANGED = "an operator has changed its values";

/** A gate's policy as its node would give it now, if the open request is still about the same values under it. */
export function stillAsked(run: WorkingRun, open: OpenRequest, samePolicy: (gate: Gate) => boolean): Gate | undefined {
  const node = run.node(open.nodeId);
  const now = attempt(() => {
    const state = run.program.plan.state.apply(run.state, open.edits);
    const { gate } = (node.work as InvokedWork).start(run.variablesAt(node, state), state) as ApprovalTask;
    return samePolicy(gate) && gateSubject(run, node, gate, state).digest === open.request.digest ? gate : undefined;
  });
  return now.ok ? now.value : undefined;
}

/** Withdraws a gate's request, decisions and all, and opens another. The deadline stays. */
export function askAfresh(run: WorkingRun, token: string, open: OpenRequest, reason: string): void {
  closeRequest(run, token, open, "withdrawn", reason);
  const node = run.node(open.nodeId);
  const reopened = attempt(() => {
    const { gate } = (node.work as InvokedWork).start(run.variablesAt(node), run.state) as ApprovalTask;
    openGateRequest(run, node, gate);
  });
  if (reopened.ok) run.remove(token);
  else run.reports.push({ token, fault: reopened.fault });
}

/** A call's arguments as its node would give them now, if those differ from what it has. */
export function newArguments(run: WorkingRun, call: Call): JsonObject | undefined {
  const { nodeId, answers, task } = call;
  const node = run.node(nodeId);
  const offer = answers === undefined ? undefined : proposalOf(run, nodeId, answers).offer;
  const template = offer && "bound" in offer ? offer.bound.values : node.call?.args;
  const rendered = attempt(() => template?.render(run.variablesAt(node)) as JsonObject | undefined);
  if (task.kind !== "tool" || !rendered.ok || !rendered.value) return undefined;
  const isSame = Object.entries(rendered.value).every(
    ([name, value]) => canonicalJson(value) === canonicalJson((task as ToolTask).args[name] ?? null),
  );
  return isSame ? undefined : rendered.value;
}

/** Withdraws whatever is being asked about a call, and returns it. */
export function withdrawAbout(run: WorkingRun, callToken: string, reason: string): OpenRequest[] {
  const about = run.all("request").filter(([, { forCall }]) => forCall === callToken);
  for (const [token] of about) stopActivity(run, token, reason);
  return about.map(([, open]) => open);
}

/** The same for a tool node's call, which keeps their deadlines until it asks again. */
export function recall(run: WorkingRun, token: string, reason: string): Pick<Call, "deadlines"> {
  const due = withdrawAbout(run, token, reason).flatMap((open) =>
    open.request.expiresAt ? [[open.request.nodeId, expiryOf(open)]] : [],
  );
  return due.length > 0 ? { deadlines: Object.fromEntries(due) } : {};
}

/** Begins a model's call or question again, from what the model proposed. */
export function proposeAfresh(run: WorkingRun, token: string, activity: Activity, reason: string): void {
  const [replaced = activity.kind === "request" ? activity : undefined] = withdrawAbout(run, token, reason);
  stopActivity(run, token, reason);
  beginCall(run, activity.nodeId, activity.answers ?? "", replaced);
}
