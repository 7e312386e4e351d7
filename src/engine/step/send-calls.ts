import { dispatch, type Sent, traceDispatch } from "./dispatch.ts";
import { type Call, isStopped, overdue } from "./document.ts";
import { deliverReports } from "./drive.ts";
import type { WorkingRun } from "./working-run.ts";

export function nextDueCall(run: WorkingRun, alreadySent: number): [string, Call] | undefined {
  if (isStopped(run) || alreadySent >= run.around.slots) return undefined;
  const due = run.all("call").find(([, { phase, dueAt }]) => phase === "queued" && dueAt <= run.around.now);
  return due && overdue(run, run.around.now).length === 0 ? due : undefined;
}

/** Sends the calls that are due. A refusal may end the run or the other lanes, so after one the rest are judged afresh. */
export function sendDueCalls(run: WorkingRun): Sent[] {
  let going: { sent: Sent; queued: Call }[] = [];
  for (let due = nextDueCall(run, 0); due; due = nextDueCall(run, going.length)) {
    const [token, queued] = due;
    const sent = dispatch(run, token, queued);
    if (sent) going.push({ sent, queued });
    else {
      for (const held of going) run.put(held.sent.token, held.queued);
      going = [];
      deliverReports(run);
    }
  }
  for (const { sent } of going) traceDispatch(run, sent);
  return going.map(({ sent }) => sent);
}
