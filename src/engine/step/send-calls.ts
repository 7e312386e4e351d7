import { dispatch, traceDispatch } from "./dispatch.ts";
import { type Call, isStopped } from "./document.ts";
import { deliverReports } from "./drive.ts";
import type { WorkingRun } from "./working-run.ts";

export interface Sent {
  token: string;
  call: Call;
}

export function nextDueCall(run: WorkingRun, alreadySent: number): [string, Call] | undefined {
  if (isStopped(run) || alreadySent >= run.around.slots) return undefined;
  return run.all("call").find(([, { phase, dueAt }]) => phase === "queued" && dueAt <= run.around.now);
}

/** Sends the calls that are due. A refusal may end the run or the other lanes, so after one the rest are judged afresh. */
export function sendDueCalls(run: WorkingRun): Sent[] {
  const queued = new Map<string, Call>();
  for (let due = nextDueCall(run, 0); due; due = nextDueCall(run, queued.size)) {
    const [token, call] = due;
    if (dispatch(run, token, call)) queued.set(token, call);
    else {
      for (const [heldToken, held] of queued) run.put(heldToken, held);
      queued.clear();
      deliverReports(run);
    }
  }
  const sent = [...queued.keys()].map((token) => ({ token, call: run.activity(token) as Call }));
  for (const { call } of sent) traceDispatch(run, call);
  return sent;
}
