import { CountersignError } from "../../../../schemas/errors.ts";
import { canonicalJson } from "../../../../schemas/json.ts";
import type { CorrectRun } from "../../../../schemas/repair.ts";
import { argumentReads } from "../../../graph/plan/tree.ts";
import type { Grant, ToolTask } from "../../../nodes/activity.ts";
import type { Actor } from "../../actor.ts";
import { lapse } from "../assignment.ts";
import type { OpenRequest } from "../document.ts";
import { saveRequest } from "../requests.ts";
import { askAboutCall, editedCall } from "../turns/call-requests.ts";
import { personsOf } from "../votes.ts";
import type { WorkingRun } from "../working-run.ts";
import { redoChildren } from "./children.ts";
import { askAfresh, CHANGED, newArguments, proposeAfresh, recall, stillAsked, withdrawAbout } from "./outdate.ts";
import { oweSkippedGates } from "./skipped-gates.ts";
import { addRequester, overwriteState, setContext } from "./state.ts";

/** An operator changes the state of a run that is standing still. Nothing that was approved for the old values carries over. */
export function correct(run: WorkingRun, by: Actor, { state, comment }: CorrectRun): void {
  const { status } = run.record;
  if ((status !== "paused" && status !== "failed") || run.context.result) {
    throw new CountersignError("wrong_status", `This run is ${status}. Only a paused or failed run can be corrected.`);
  }
  if (run.unknownCalls.length > 0) {
    throw new CountersignError("wrong_status", "First say what became of this run's unknown calls, with a retry.");
  }
  const before = run.state;
  const fields = overwriteState(run, state);
  if (fields.length === 0) throw new CountersignError("invalid_request", "The state already has these values.");
  const changes = Object.fromEntries(
    fields.map((field) => [field, { from: before[field] ?? null, to: state[field] ?? null }]),
  );
  run.trace.push({ event: "state_corrected", changes, comment, user: by.user, credential: by.credential });
  addRequester(run, by.user);
  outdateGrants(run, (grant) => argumentReads(run.node(grant.nodeId)).some((field) => fields.includes(field)));
  oweSkippedGates(run, fields);
  redoChildren(run, before);
  redoCalls(run);
  for (const [token, open] of run.all("request")) {
    if (open.forCall) reviewApprovers(run, open, open.forCall);
    if (open.forCall ?? open.answers) continue;
    if (!stillAsked(run, open, (gate) => canonicalJson(gate) === canonicalJson(open.gate)))
      askAfresh(run, token, open, CHANGED);
  }
  disqualify(run, by.user);
}

/** The state may also choose who decides on a model's call. */
function reviewApprovers(run: WorkingRun, open: OpenRequest, callToken: string): void {
  const call = run.activity(callToken);
  if (call?.kind !== "call" || call.answers === undefined || open.gate.isQuestion) return;
  const { stages, escalations } = editedCall(run, open, open.edits).gate;
  if (canonicalJson([stages, escalations]) === canonicalJson([open.gate.stages, open.gate.escalations])) return;
  withdrawAbout(run, callToken, CHANGED);
  run.put(callToken, { ...call, phase: "queued" });
  askAboutCall(run, callToken, open);
}

/** Whoever has edited one run of a family is a requester of every other that can still go on. */
export function noteEditors(run: WorkingRun, editors: string[]): void {
  if (run.context.result) return;
  for (const editor of editors.filter((user) => !run.repair?.by.includes(user))) {
    addRequester(run, editor);
    disqualify(run, editor);
  }
}

/** What someone approved before they became a requester of the run does not count. */
function disqualify(run: WorkingRun, user: string): void {
  outdateGrants(run, ({ votes }) => votes.flatMap(personsOf).includes(user));
  for (const [token, { request, gate }] of run.all("request")) {
    if (gate.allowSelfApproval) continue;
    lapse(run, { requestId: request.id, user, roles: null });
    const open = run.activity(token);
    if (open?.kind === "request") saveRequest(run, token, open);
  }
}

/** An outdated grant matches no call, and stays only to say who must be asked again. */
function outdateGrants(run: WorkingRun, isOutdated: (grant: Grant) => boolean): void {
  const outdate = (grants: Grant[]): Grant[] =>
    grants.map((grant) => (isOutdated(grant) ? { ...grant, digest: "" } : grant));
  setContext(run, {
    grants: Object.fromEntries(Object.entries(run.context.grants).map(([key, held]) => [key, outdate(held)])),
  });
  for (const [token, call] of run.all("call")) run.put(token, { ...call, grants: outdate(call.grants), asked: false });
}

/** A call that is waiting, to be retried or approved, takes its arguments from the new state. */
function redoCalls(run: WorkingRun): void {
  for (const [token, call] of run.all("call")) {
    const args = newArguments(run, call);
    if (!args) continue;
    if (call.answers !== undefined) {
      proposeAfresh(run, token, call, CHANGED);
      continue;
    }
    const task = { ...(call.task as ToolTask), args };
    // Other arguments make it another call, which the other side must not take for a repeat.
    const fresh = {
      ...call,
      ...recall(run, token, CHANGED),
      task,
      idempotencyKey: run.around.newId("call"),
      sends: 0,
      doubt: undefined,
      unreported: undefined,
    };
    run.remove(token);
    run.add({
      ...fresh,
      phase: call.phase === "failed" ? "failed" : "queued",
      grants: call.grants.map((grant) => ({ ...grant, digest: "" })),
      asks: true,
    });
  }
}
