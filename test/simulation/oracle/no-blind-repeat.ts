import { isDeepStrictEqual as same } from "node:util";
import { isSensitive } from "../world/config.ts";
import { isInDoubt, slotOf } from "./ledger.ts";

/** How long a process can go on believing that a call is its own, as docs/runs.md says. */
const LEASE_MS = 9000;

const rootOf = (run) => (run.parent ? rootOf(run.parent) : run);

export function noBlindRepeat({ world, ledger, fail }) {
  const isIdempotent = (tool) => world.weather.idempotent.includes(tool);

  /** A retry is the operator's word on the ordinary call that failed the run, unless it was about a listed one. */
  function noteRetry({ sent, failure, hasSettledCall }) {
    for (const attempt of sent) {
      const { tool, nodeId } = attempt;
      attempt.isRetried ||=
        !isSensitive(tool) && (isIdempotent(tool) || (nodeId === failure?.nodeId && !hasSettledCall));
    }
  }

  function checkRepeat({ tool, args, idempotencyKey, nodeId }, run, previous) {
    if (!isInDoubt(previous) && !previous?.verdict) return;
    world.count("check: repeat of an unanswered call");
    const what = `"${nodeId}" of ${run.id} calls ${tool} again after no definite answer`;
    if (!isIdempotent(tool) && !previous.isRetried && !previous.verdict) fail(`${what}, and it is not idempotent.`);
    const isSame = idempotencyKey === previous.key && same(args, previous.args);
    if (!isSame && !previous.isCorrected) fail(`${what}, with another key or other arguments.`);
  }

  function checkListing(run) {
    const { status, unresolved } = run.row;
    const hasUnknown = ledger.unknownUnder(run).length > 0;
    if (unresolved !== hasUnknown) fail(`${run.id} has unresolved = ${unresolved}, against its history.`);
    if (hasUnknown && status !== "failed" && status !== "cancelled")
      fail(`${run.id} is ${status} with an unknown call.`);
    run.children.forEach(checkListing);
  }

  return {
    called({ tool, context, isStrict }, attempt) {
      const what = `Attempt ${context.attempt} of ${context.idempotencyKey} (${tool})`;
      if (!attempt) return fail(`${what} was made before it was on disk as sent.`);
      if (attempt.isMade) fail(`${what} was made twice.`);
      attempt.isMade = true;
      // An operator may by now have asked the other side, heard that nothing came, and had the call made again.
      if (world.scheduler.now() - attempt.givenUpAt >= LEASE_MS) fail(`${what} was made long after it was given up.`);
      if (isStrict && attempt.isRepeat) fail(`${what} was made by a process for which that tool is not idempotent.`);
    },
    event(event, run) {
      const failed = event.event === "tool_failed" && run.calls.get(slotOf(event));
      if (failed) failed.givenUpAt ??= world.scheduler.now();
      if (event.event === "call_resolved" && run.unknown.has(event.callId)) run.hasSettledCall = true;
      if (event.event === "run_retried") {
        noteRetry(run);
        run.hasSettledCall = false;
      }
      if (event.event === "tool_called") checkRepeat(event, run, run.calls.get(slotOf(event)));
      if (event.event !== "tool_called" && event.event !== "llm_called") return;
      if (run.unknown.size > 0) fail(`${run.id} makes a call while the outcome of another is unknown.`);
    },
    committed(runs) {
      for (const run of runs) {
        const listed = [...run.unknown.values()];
        for (const attempt of run.sent) {
          if (!isSensitive(attempt.tool) || !isInDoubt(attempt) || listed.includes(attempt)) continue;
          const isUnderWay = run.row.status === "running" && run.row.currentNodes.includes(attempt.nodeId);
          if (!isUnderWay) fail(`${run.id} has left the call ${attempt.key} without an answer, and does not list it.`);
        }
      }
      for (const root of new Set([...runs].map(rootOf))) checkListing(root);
    },
    answered(_command, { value }) {
      const run = value?.unknownCalls && ledger.runs.get(value.id);
      if (!run || run.step !== value.step) return;
      const ids = ledger.unknownUnder(run).map(([id]) => id);
      if (!same(value.unknownCalls.map(({ id }) => id).sort(), ids.sort()))
        fail(`${run.id} does not list exactly [${ids}].`);
    },
  };
}
