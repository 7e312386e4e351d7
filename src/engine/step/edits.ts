import type { ApprovalRequest, Decide } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { canonicalJson, type JsonObject } from "../../../schemas/json.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import type { ApprovalTask } from "../../nodes/activity.ts";
import type { InvokedWork } from "../../nodes/kind.ts";
import { attempt } from "../../nodes/node-error.ts";
import type { OpenRequest } from "./document.ts";
import { gateSubject } from "./requests.ts";
import { editedCall } from "./turns/call-requests.ts";
import type { WorkingRun } from "./working-run.ts";

/** The edits that change something, if there are any. */
export function realEdits(request: ApprovalRequest, { edits = {}, decision }: Decide): JsonObject | undefined {
  const editable = Object.keys(request.editable);
  for (const field of Object.keys(edits)) {
    if (decision !== "approve") throw new CountersignError("invalid_edit", "Edits go only with an approval.");
    if (editable.includes(field)) continue;
    const offer = editable.length > 0 ? ` Editable: ${editable.join(", ")}.` : " This request has no editable field.";
    throw new CountersignError("invalid_edit", `"${field}" cannot be edited.${didYouMean(field, editable) || offer}`);
  }
  const changed = Object.entries(edits).filter(
    ([field, value]) => canonicalJson(value) !== canonicalJson(request.editable[field]),
  );
  return changed.length > 0 ? Object.fromEntries(changed) : undefined;
}

/** The request about the new values. No earlier decision speaks for those, and they may call for other approvers. */
export function withEdits(run: WorkingRun, open: OpenRequest, added: JsonObject): OpenRequest {
  const edits = { ...open.edits, ...added };
  const { gate, subject } = open.forCall ? editedCall(run, open, edits) : editedGate(run, open, edits);
  // A stage that the edit does not affect keeps its reassignment and its escalations.
  const stages = gate.stages.map((stage, index) =>
    canonicalJson([stage, gate.escalations]) === canonicalJson([open.gate.stages[index], open.gate.escalations])
      ? (open.request.stages[index] ?? stage)
      : stage,
  );
  const decisions = open.request.decisions.map((decision) => ({ ...decision, voided: true }));
  // A model's call has a stage for each rule of the floor, and the config may have lost rules since it was asked about.
  const stage = Math.min(open.request.stage, stages.length - 1);
  return { ...open, gate, edits, request: { ...open.request, ...subject, stages, stage, decisions } };
}

function editedGate(run: WorkingRun, open: OpenRequest, edits: JsonObject): ReturnType<typeof editedCall> {
  const node = run.node(open.nodeId);
  const edited = attempt(() => {
    const state = run.program.plan.state.apply(run.state, edits);
    const { gate } = (node.work as InvokedWork).start(run.variablesAt(node, state), state) as ApprovalTask;
    return { gate, subject: gateSubject(run, node, gate, state) };
  });
  if (!edited.ok) throw new CountersignError("invalid_edit", `The edit is refused: ${edited.fault.message}`);
  return edited.value;
}
