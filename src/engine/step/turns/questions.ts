import type { Decide } from "../../../../schemas/approval.ts";
import { CountersignError } from "../../../../schemas/errors.ts";
import { type JsonObject, own } from "../../../../schemas/json.ts";
import type { PlannedNode } from "../../../graph/plan/types.ts";
import type { Gate, ToolOutput } from "../../../nodes/activity.ts";
import type { Offer } from "../../../nodes/chat/offers.ts";
import { NodeError } from "../../../nodes/node-error.ts";
import type { OpenRequest } from "../document.ts";
import { deadlineOf, expiryOf, openRequest, PLAIN_GATE, subjectOf } from "../requests.ts";
import type { WorkingRun } from "../working-run.ts";
import { type Declined, faultOfOutput } from "./answers.ts";

const MAX_TITLE_LENGTH = 1000;

/** A model's question is a request that is answered with `respond`. Unless the node says who, its requester or an operator answers. */
export function askQuestion(
  run: WorkingRun,
  node: PlannedNode,
  offer: Offer & { kind: "question" },
  callId: string,
  args: JsonObject,
  replaced?: OpenRequest,
): void {
  const { question, fields = offer.fields } = args;
  if (typeof question !== "string" || question.trim() === "")
    throw new NodeError("invalid_arguments", "args.question must be a question.");
  const editable = offer.fields.filter((field) => Array.isArray(fields) && fields.includes(field));
  const asked = offer.people?.resolve(run.variablesAt(node));
  const anyone = {
    roles: [],
    users: [run.record.requester],
    quorum: 1,
    escalatedTo: [{ roles: ["operator"], users: [] }],
  };
  const stages = asked?.stages.length ? asked.stages : [anyone];
  const gate: Gate = {
    ...PLAIN_GATE,
    ...asked,
    stages,
    covers: [],
    editable,
    allowSelfApproval: true,
    isQuestion: true,
  };
  const isLong = question.length > MAX_TITLE_LENGTH;
  const subject = subjectOf(
    {
      title: isLong ? `${question.slice(0, MAX_TITLE_LENGTH)}…` : question,
      description: isLong ? question : null,
      calls: [],
      editable: Object.fromEntries(editable.map((field) => [field, own(run.state, field) ?? null])),
    },
    (field) => run.program.plan.state.field(field)?.schema,
  );
  const deadline = deadlineOf(run, gate, expiryOf(replaced));
  openRequest(run, { nodeId: node.id, gate, answers: callId }, node.id, subject, deadline);
}

/** What a decision on a question gives the model and the state. Refuses one that says nothing, or whose fields do not fit. */
export function replyOf(
  run: WorkingRun,
  open: OpenRequest,
  { decision, comment, edits = {} }: Decide,
): ToolOutput | Declined {
  const given = Object.keys(edits);
  const stray = given.find((field) => decision !== "respond" || !open.gate.editable.includes(field));
  if (stray !== undefined) throw new CountersignError("invalid_edit", `This answer cannot fill "${stray}".`);
  if (decision !== "respond") return { declined: "rejected", comment: comment ?? null };
  if (given.length === 0 && !comment?.trim()) {
    throw new CountersignError(
      "invalid_request",
      "An answer needs a comment, or values for the fields that were asked for.",
    );
  }
  const output = {
    result: given.length > 0 ? { ...(comment && { comment }), fields: edits } : (comment ?? ""),
    update: edits,
  };
  const fault = faultOfOutput(run, open, output);
  if (fault) throw new CountersignError("invalid_edit", `The answer is refused: ${fault.message}`);
  return output;
}
