import type { ApprovalRequest, Decide } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { ToolOutput, ToolTask } from "../../nodes/activity.ts";
import { peopleOf } from "../../nodes/stage.ts";
import type { Actor } from "../actor.ts";
import { toolOf } from "./calls.ts";
import type { Call, OpenRequest } from "./document.ts";
import { currentStage, type Voter } from "./eligibility.ts";
import { openRequest, PLAIN_GATE, subjectOf } from "./requests.ts";
import { faultOfOutput } from "./turns/answers.ts";
import { personsOf, standing } from "./votes.ts";
import type { WorkingRun } from "./working-run.ts";

// A trial is a run like any other, except that whoever started it stands in for its sensitive tools and its approvers.

/** Asks what a sensitive call would return, in place of making it. */
export function askForResult(run: WorkingRun, token: string, call: Call): void {
  const { tool, args } = call.task as ToolTask;
  run.put(token, { ...call, phase: "asking" });
  const stages = [{ roles: [], users: [run.record.requester], quorum: 1 }];
  const gate = { ...PLAIN_GATE, stages, covers: [], editable: ["result"], allowSelfApproval: true, isQuestion: true };
  const description =
    "A trial makes no sensitive call. Respond with the result that it would have, or reject to make it fail.";
  const shown = {
    title: `What would ${tool} return?`,
    description,
    calls: [{ nodeId: call.nodeId, tool, args }],
    editable: { result: null },
  };
  openRequest(
    run,
    { nodeId: call.nodeId, gate, forCall: token },
    call.nodeId,
    subjectOf(shown, () => toolOf(run, tool).output),
    undefined,
  );
}

/** Takes the answer to `askForResult` as the call's own. */
export function supplyResult(
  run: WorkingRun,
  { forCall: token = "" }: OpenRequest,
  { decision, comment, edits = {} }: Decide,
): void {
  const call = run.activity(token) as Call;
  const { nodeId, answers: toolCallId } = call;
  const { tool, args } = call.task as ToolTask;
  if (Object.keys(edits).some((name) => name !== "result"))
    throw new CountersignError("invalid_edit", "Give only edits.result.");
  run.trace.push({ event: "tool_called", nodeId, tool, toolCallId, args, supplied: true });
  run.put(token, { ...call, phase: "failed" });
  if (decision !== "respond") {
    const fault = { code: "tool_failed", message: comment ?? "The call was made to fail." };
    run.trace.push({ event: "tool_failed", nodeId, tool, toolCallId, error: fault, willRetry: false, supplied: true });
    run.reports.push({ token, fault });
    return;
  }
  const output: ToolOutput = { result: edits.result ?? null };
  const fault = faultOfOutput(run, call, output);
  if (fault) throw new CountersignError("invalid_edit", `The run cannot take this result: ${fault.message}`);
  run.noteActed();
  run.trace.push({ event: "tool_completed", nodeId, tool, toolCallId, ...output, supplied: true });
  run.reports.push({ token, output });
}

/** Someone whom the request's stage admits and who has not voted, played by the trial's owner. */
export function playedApprover(request: ApprovalRequest, owner: Actor): Actor & Voter {
  const spent = [...request.barred, ...standing(request).flatMap(personsOf)];
  const { roles = [], users = [] } = peopleOf(currentStage(request))[0] ?? {};
  const user = users.find((id) => !spent.includes(id)) ?? `${request.nodeId} approver ${request.decisions.length + 1}`;
  return { user, roles, tenant: owner.tenant, credential: `trial:${owner.user}`, delegators: [] };
}
