import { isDeepStrictEqual as same } from "node:util";
import { isSensitive } from "../world/config.ts";
import { isInDoubt, slotOf } from "./ledger.ts";

export function noBlindRepeat({ world, ledger, fail }) {
  const rootOf = (run) => (run.parent ? rootOf(run.parent) : run);

  /** As `isInDoubt`, but retrying a run that an ordinary call has failed is the operator's word on that call. */
  const isOpen = (attempt) =>
    isInDoubt(attempt) &&
    (isSensitive(attempt.tool) || !attempt.isRetried) &&
    (attempt.answer !== "refusal" || isOpen(attempt.previous));

  function checkRepeat({ tool, args, idempotencyKey, nodeId }, run, previous) {
    const what = `"${nodeId}" of ${run.id} calls ${tool} again after no definite answer`;
    const isIdempotent = world.weather.idempotent.includes(tool);
    if (!isIdempotent && isOpen(previous)) fail(`${what}, and that tool is not idempotent.`);
    if (!isInDoubt(previous) || previous.isCorrected) return;
    world.count("check: repeat of an unanswered call");
    if (idempotencyKey !== previous.key || !same(args, previous.args))
      fail(`${what}, with another key or other arguments.`);
  }

  return {
    called({ tool, context }, attempt) {
      const what = `Attempt ${context.attempt} of ${context.idempotencyKey} (${tool})`;
      if (!attempt) return fail(`${what} was made before it was on disk as sent.`);
      if (attempt.isMade) fail(`${what} was made twice.`);
      attempt.isMade = true;
    },
    event(event, run) {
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
      if (run?.step !== value?.step || !run) return;
      const ids = ledger.unknownUnder(run).map(([id]) => id);
      if (!same(value.unknownCalls.map(({ id }) => id).sort(), ids.sort()))
        fail(`${run.id} does not list exactly [${ids}].`);
    },
  };

  function checkListing(run) {
    const { status, unresolved } = run.row;
    const hasUnknown = ledger.unknownUnder(run).length > 0;
    if (unresolved !== hasUnknown) fail(`${run.id} has unresolved = ${unresolved}, against its history.`);
    if (hasUnknown && status !== "failed" && status !== "cancelled")
      fail(`${run.id} is ${status} with an unknown call.`);
    run.children.forEach(checkListing);
  }
}
