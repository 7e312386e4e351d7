import { own } from "../../../schemas/json.ts";
import { visitOf } from "../../graph/compile/context.ts";
import type { ApprovalTask, Gate, Grant, ToolTask } from "../../nodes/activity.ts";
import type { InvokedWork } from "../../nodes/kind.ts";
import { attempt } from "../../nodes/node-error.ts";
import { finalOf } from "./dispatch.ts";
import type { Call, OpenRequest } from "./document.ts";
import { rulesBeyond, rulesFor } from "./floor.ts";
import { closeRequest, deadlineOf, openRequest, PLAIN_GATE, subjectOf } from "./requests.ts";
import type { Declined } from "./turns/answers.ts";
import type { WorkingRun } from "./working-run.ts";

/**
 * An operator has retried a call whose grants are spent, or has changed what they were for. Those who approved it are
 * asked again, as are those of any rule that their approval does not meet. The machine does not go back to the gates, so
 * no node before the call runs twice.
 * Returns false if nobody need be asked. Throws a `NodeError`.
 */
export function askAgain(run: WorkingRun, token: string, call: Call, task: ToolTask): boolean {
  const grants = visitOf(run.context, run.node(call.nodeId))?.grants ?? [];
  const spent = grants.map((grant) => (run.repair ? withStagesOfNow(run, grant) : grant));
  const { tool, args } = finalOf(run, call, task);
  if (tool.approval.length === 0 && !run.repair) return false;
  const lacking = rulesBeyond(
    spent.flatMap(({ stages }) => stages),
    rulesFor(run, tool, args),
  );
  const asks = [
    ...spent.map(({ gateId, stages }) => ({ nodeId: gateId, stages })),
    ...lacking.map(({ roles, users, quorum }) => ({ nodeId: call.nodeId, stages: [{ roles, users, quorum }] })),
  ];
  const calls = [{ nodeId: call.nodeId, tool: tool.name, args }];
  for (const { nodeId, stages } of asks) {
    const original = run.node(nodeId).gate;
    const allowSelfApproval =
      (original?.allowSelfApproval ?? tool.approval.length > 0) &&
      tool.approval.every((rule) => rule.allowSelfApproval);
    const gate: Gate = {
      ...PLAIN_GATE,
      stages,
      covers: [call.nodeId],
      allowSelfApproval,
      remind: original?.remind ?? [],
      needsComment: original?.needsComment.filter((decision) => decision !== "respond") ?? [],
      differentFrom: original?.differentFrom ?? [],
    };
    const description =
      "An operator has retried, changed or forked this run, and no earlier approval is good for this call.";
    const subject = subjectOf({ title: `Call ${tool.name}`, description, calls, editable: {} });
    const deadline = deadlineOf(run, original, own(call.deadlines ?? {}, nodeId));
    openRequest(run, { nodeId: call.nodeId, gate, forCall: token }, nodeId, subject, deadline);
  }
  return asks.length > 0;
}

/** Changed values can bring in a stage that was skipped, or choose other people. */
function withStagesOfNow(run: WorkingRun, grant: Grant): Grant {
  const node = run.node(grant.gateId);
  const now = attempt(() => (node.work as InvokedWork).start(run.variablesAt(node), run.state) as ApprovalTask);
  return now.ok ? { ...grant, stages: now.value.gate.stages.filter(({ skipped }) => !skipped) } : grant;
}

interface RequestAnswer {
  status: "approved" | Declined["declined"];
  comment?: string | null;
  grants?: Grant[];
}

/** One of the requests about a call has closed. The last approval lets the call go; any refusal ends it. */
export function answerCallRequest(run: WorkingRun, token: string, open: OpenRequest, answer: RequestAnswer): void {
  const { status, comment = null, grants = [] } = answer;
  const callToken = open.forCall ?? "";
  run.remove(token);
  const call = run.activity(callToken);
  if (call?.kind !== "call") return;
  const others = run.all("request").filter(([, { forCall }]) => forCall === callToken);
  if (status === "approved") {
    const phase = others.length > 0 ? "asking" : "queued";
    const { edits } = open;
    const task = call.task as ToolTask;
    const edited = Object.keys(edits).length > 0 && { edits, task: { ...task, args: { ...task.args, ...edits } } };
    const granted = { grants: [...call.grants, ...grants], deadlines: undefined };
    run.put(callToken, { ...call, ...edited, ...granted, phase, dueAt: run.around.now });
    return;
  }
  for (const [otherToken, other] of others) {
    closeRequest(run, otherToken, other, "withdrawn", `another request for the call was ${status}`);
    run.remove(otherToken);
  }
  run.put(callToken, { ...call, phase: "failed" });
  if (call.answers !== undefined) {
    run.reports.push({ token: callToken, output: { declined: status, comment } satisfies Declined });
    return;
  }
  const message = `The request to make the call again was ${status}.`;
  run.reports.push({ token: callToken, fault: { code: `approval_${status}`, message } });
}
