import type { Stage } from "../../../../schemas/approval.ts";
import { CountersignError } from "../../../../schemas/errors.ts";
import { isObject, type JsonObject, own } from "../../../../schemas/json.ts";
import type { Gate, ToolTask } from "../../../nodes/activity.ts";
import type { Offer } from "../../../nodes/chat/offers.ts";
import { attempt } from "../../../nodes/node-error.ts";
import { finalOf } from "../dispatch.ts";
import type { Call, OpenRequest } from "../document.ts";
import { rulesBeyond, rulesFor } from "../floor.ts";
import { deadlineOf, expiryOf, openRequest, PLAIN_GATE, type Subject, subjectOf } from "../requests.ts";
import type { WorkingRun } from "../working-run.ts";
import { proposalOf } from "./turn.ts";

/**
 * Opens a request of its own for a model's call, if the tool's floor or the node asks for one. Throws a `NodeError` if the
 * arguments do not fit, so that nobody is asked about a call that could not run.
 *
 * `replaced` is a request about the same proposal that a repair has withdrawn. Its people are asked if nobody else need be,
 * so that no operator can let a call go that was waiting for them.
 */
export function askAboutCall(run: WorkingRun, token: string, replaced?: OpenRequest): void {
  const call = run.activity(token) as Call;
  const { gate: now, subject } = requestAbout(run, call, {});
  const earlier = replaced && !replaced.gate.isQuestion ? { ...replaced.gate, editable: now.editable } : undefined;
  const gate = now.stages.every(({ skipped }) => skipped) ? earlier : now;
  if (!gate) return;
  run.put(token, { ...call, phase: "asking" });
  const deadline = deadlineOf(run, gate, expiryOf(replaced));
  openRequest(run, { nodeId: call.nodeId, gate, forCall: token }, call.nodeId, subject, deadline);
}

/** The gate and subject of a call's request after an edit, which may bring more of the floor's rules into play. */
export function editedCall(run: WorkingRun, open: OpenRequest, edits: JsonObject): { gate: Gate; subject: Subject } {
  const edited = attempt(() => requestAbout(run, run.activity(open.forCall ?? "") as Call, edits));
  if (!edited.ok) throw new CountersignError("invalid_edit", `The edit is refused: ${edited.fault.message}`);
  const { gate, subject } = edited.value;
  // A request that has been opened is decided by people, even if the new values would not have needed one.
  return { subject, gate: gate.stages.every(({ skipped }) => skipped) ? open.gate : gate };
}

function requestAbout(run: WorkingRun, call: Call, edits: JsonObject): { gate: Gate; subject: Subject } {
  const node = run.node(call.nodeId);
  const offer = proposalOf(run, node.id, call.answers ?? "").offer as Offer & { kind: "tool" };
  const task = call.task as ToolTask;
  const given = { ...task.args, ...edits };
  const { tool, args } = finalOf(run, call, { ...task, args: given });
  const applying = rulesFor(run, tool, args);
  const variables = run.variablesAt(node);
  const { approval } = offer;
  const asked = approval?.resolve(variables);
  const isAsked = !approval?.onlyIfSensitive || applying.length > 0;

  // The node's own stages come first. One of them can stand for a rule; every other rule is a stage by itself.
  const ownStages = (asked?.stages ?? []).map((stage) => (isAsked ? stage : { ...stage, skipped: true }));
  const lacking = rulesBeyond(ownStages, applying);
  const ruleStages = tool.approval.map((rule): Stage => {
    const { roles, users, quorum } = rule;
    return { roles, users, quorum, ...(!lacking.includes(rule) && { skipped: true }) };
  });
  const stages = [...ownStages, ...ruleStages];
  const allowSelfApproval =
    (asked?.allowSelfApproval ?? !asked?.stages.length) && tool.approval.every((rule) => rule.allowSelfApproval);

  const hidden = [...offer.bound.names, ...(tool.bound ?? [])];
  const declared = isObject(tool.input.properties) ? tool.input.properties : {};
  // What may already have been sent under this call's idempotency key must stay as it was.
  const editable =
    call.sends > 0 ? [] : Object.keys({ ...declared, ...given }).filter((name) => !hidden.includes(name));
  return {
    gate: {
      ...PLAIN_GATE,
      ...asked,
      stages,
      covers: [],
      editable,
      allowSelfApproval,
      canRespond: true,
      needsComment: ["respond"],
    },
    subject: subjectOf(
      {
        title:
          (approval?.title?.render(variables) as string | undefined)?.slice(0, 1000) ??
          `${node.label ?? node.id} asks to call ${tool.name}`,
        description: tool.description || null,
        calls: [{ nodeId: node.id, tool: tool.name, args }],
        editable: Object.fromEntries(editable.map((name) => [name, own(given, name) ?? own(args, name) ?? null])),
      },
      (name) => own(declared, name),
    ),
  };
}
