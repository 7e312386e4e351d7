import type { Json } from "../../../../schemas/json.ts";
import { toText } from "../../../expressions/template.ts";
import type { CallAnswer, ChildrenOutput, ToolOutput } from "../../../nodes/activity.ts";
import { attempt, type Fault } from "../../../nodes/node-error.ts";
import { stopActivity } from "../activities.ts";
import type { Activity } from "../document.ts";
import type { Report, WorkingRun } from "../working-run.ts";
import { beginDueCalls, proposalOf, turnOf } from "./turn.ts";

/** People have settled a call without its running. */
export interface Declined {
  declined: "rejected" | "responded" | "expired";
  comment: string | null;
}

type Output = ToolOutput | ChildrenOutput | Declined;
type Answering = Activity & { answers: string };

/** Why the node could not take this output of an activity. */
export function faultOfOutput(run: WorkingRun, activity: Activity, output: unknown): Fault | undefined {
  const { answers, nodeId } = activity;
  if (answers === undefined) return run.outputFault(nodeId, output);
  const { answer, direct } = answerOf(run, { ...activity, answers }, output as Output);
  // A direct result is written only with the turn's last answer, which would be too late to find that it does not fit.
  return run.outputFault(nodeId, direct ? { ...answer, turn: { direct } } : answer);
}

/**
 * Turns what has come of one of a turn's calls into its one answer, and counts that. Returns nothing for a fault that is
 * to fail the node instead.
 */
export function takeAnswer(run: WorkingRun, activity: Answering, report: Report): CallAnswer | undefined {
  const { nodeId } = activity;
  let taken: ReturnType<typeof answerOf>;
  if ("fault" in report) {
    const content = errorText(run, activity, report.fault);
    if (content === undefined) return undefined;
    const { id, name } = proposalOf(run, nodeId, activity.answers).call;
    taken = { answer: { call: { id, name }, status: "error", content } };
    stopActivity(run, report.token, "its call has failed");
  } else {
    taken = answerOf(run, activity, report.output as Output);
    run.remove(report.token);
  }
  const [token, turn] = turnOf(run, nodeId);
  const [goto, direct] = [turn.goto ?? taken.answer.goto, turn.direct ?? taken.direct];
  if (turn.answered + 1 < turn.calls.length) {
    run.put(token, { ...turn, answered: turn.answered + 1, goto, direct });
    return taken.answer;
  }
  run.remove(token);
  return { ...taken.answer, turn: { goto, direct } };
}

/** Once the machine has an answer, the next call of a turn that goes one by one may begin. */
export function afterAnswer(run: WorkingRun, nodeId: string, answer: CallAnswer): void {
  if (!answer.turn && run.all("turn").some(([, turn]) => turn.nodeId === nodeId)) beginDueCalls(run, nodeId);
}

function answerOf(
  run: WorkingRun,
  activity: Answering,
  output: Output,
): { answer: CallAnswer; direct?: { text: string; value: Json } } {
  const { call: proposed, offer } = proposalOf(run, activity.nodeId, activity.answers);
  const call = { id: proposed.id, name: proposed.name };
  if ("declined" in output)
    return { answer: { call, status: output.declined, content: declinedText(output, offer?.kind === "question") } };

  const child = "results" in output ? output.results[0] : undefined;
  const { result, update, goto }: ToolOutput = child?.ok
    ? { result: { outcome: child.outcome, output: child.output } }
    : (output as ToolOutput);
  const text = result === undefined || result === null ? "Done." : toText(result);
  const edited = activity.kind === "call" && activity.edits;
  const content = edited
    ? `An approver changed these arguments before the call ran: ${toText(edited)}\nResult: ${text}`
    : text;
  const marked = offer?.kind === "tool" ? run.around.catalog.tools.get(offer.tool)?.returnDirect : undefined;
  const isDirect = offer && "bound" in offer && (offer.returnDirect ?? marked);
  return {
    answer: { call, status: "ok", content, update, goto },
    ...(isDirect && { direct: { text, value: result ?? null } }),
  };
}

function declinedText({ declined, comment }: Declined, isQuestion: boolean): string {
  const said = comment ? `: ${comment}` : ".";
  if (isQuestion) return declined === "expired" ? "Nobody answered in time." : `The person would not answer${said}`;
  if (declined === "expired") return "Nobody approved this call in time, so it did not run.";
  return declined === "rejected"
    ? `This call was rejected, and did not run${said}`
    : `This call did not run. An approver replied instead${said}`;
}

function errorText(run: WorkingRun, activity: Answering, { code, message }: Fault): string | undefined {
  const node = run.node(activity.nodeId);
  const onError = node.toolbox?.runs?.onError ?? "report";
  // A model that is told of an error tries again, and a new child would repeat what this one has done.
  if (onError === "fail" || (activity.kind === "children" && activity.hasActed)) return undefined;
  const edited =
    activity.kind === "call" && activity.edits
      ? ` (An approver had changed these arguments: ${toText(activity.edits)})`
      : "";
  const usual = `Error: ${message}${edited}`;
  if (onError === "report") return usual;
  const failure = { tool: proposalOf(run, node.id, activity.answers).call.name, code, message };
  const variables = run.variablesAt(node);
  const custom = attempt(() => onError.render((name) => (name === "failure" ? failure : variables(name))));
  return custom.ok ? String(custom.value) : "Error: the call has failed.";
}
