import { isDeepStrictEqual as same } from "node:util";
import { openProcess } from "../world/process.ts";
import { closingOf, hasEnded, slotOf } from "./ledger.ts";

/** What history must have of a command that was acknowledged. */
const EVENTS_OF = {
  publish: ["graph_published"],
  start: ["run_started"],
  signal: ["signal_received"],
  decide: ["decision_recorded"],
  cancel: ["run_cancelled"],
  continue: ["breakpoint_continued"],
  retry: ["run_retried", "call_resolved"],
  fork: ["run_forked"],
  correct: ["state_corrected"],
  migrate: ["run_migrated"],
};
const NOTICE_OF = {
  approval_requested: "approval.requested",
  approval_granted: "approval.decided",
  approval_rejected: "approval.decided",
  approval_responded: "approval.decided",
  approval_expired: "approval.expired",
  run_completed: "run.completed",
  run_failed: "run.failed",
  run_cancelled: "run.cancelled",
};

export function acknowledgedIsOnDisk({ world, ledger, commands, fail }) {
  const [landed, refused, views, owed] = [new Map(), new Set(), new Map(), new Set()];

  /** A step of a run looks the same from every process, whether it was kept in memory or rebuilt from the disk. */
  function checkView(view) {
    const key = `${view.id} at step ${view.step}`;
    if (!(view.step <= ledger.runs.get(view.id)?.step)) fail(`${key} was shown before it was on disk.`);
    const plain = JSON.parse(JSON.stringify(view));
    if (!same(views.get(key) ?? plain, plain)) fail(`${key} has been shown in two ways.`);
    views.set(key, plain);
  }

  function checkCommand({ event, credential }, run) {
    const { type } = commands.get(credential) ?? {};
    if (!EVENTS_OF[type]?.includes(event)) return;
    if (refused.has(credential)) fail(`${credential} (${type}) was refused, and then took effect.`);
    // These reach each run of a family, or each breakpoint of a run.
    if (landed.has(credential) && type !== "retry" && type !== "continue")
      fail(`${credential} (${type}) has taken effect twice.`);
    landed.set(credential, run?.id);
  }

  return {
    entry({ step, lastSeq, trace }, run) {
      if (!run) return;
      if (step !== run.step + 1 || lastSeq !== run.lastSeq + trace.length)
        fail(`${run.id} has a gap before step ${step}.`);
      for (const { event, requestId } of trace) {
        // A request that one step both opens and closes asks nobody, and a child's end is its parent's business.
        const isClosed = trace.some((other) => other.requestId === requestId && closingOf(other));
        const isMoot = event === "approval_requested" ? isClosed : !requestId && run.parent;
        if (event in NOTICE_OF && !isMoot) owed.add(`${NOTICE_OF[event]} ${requestId ?? run.id} ${step}`);
      }
    },
    event(event, run) {
      checkCommand(event, run);
      const latest = run?.calls.get(slotOf(event));
      if (event.event === "tool_called" && (latest?.isCompleted || latest?.verdict === "took effect")) {
        fail(`"${event.nodeId}" of ${run.id} had finished, and is called again.`);
      }
      if (event.event !== "tool_completed") return;
      if (latest?.answer !== "result" || latest.isCompleted || !same(event.result, latest.value)) {
        fail(`"${event.nodeId}" of ${run.id} took a result that is not the answer to its latest attempt.`);
      }
    },
    committed(runs) {
      for (const run of runs) {
        if (run.row.step !== run.step)
          fail(`The row of ${run.id} is at step ${run.row.step}, and its history at ${run.step}.`);
        if (!hasEnded(run)) continue;
        if (run.children.some((child) => !hasEnded(child))) fail(`${run.id} has ended, and a child of it goes on.`);
        for (const request of ledger.pending)
          if (request.run === run) fail(`${run.id} has ended, and ${request.id} is pending.`);
      }
    },
    announced({ type, data: { run, request } }) {
      if (!(run.step <= ledger.runs.get(run.id)?.step))
        fail(`${type} of ${run.id} was announced before it was on disk.`);
      if (owed.delete(`${type} ${request?.id ?? run.id} ${run.step}`)) world.count("check: notice delivered");
    },
    answered({ id, type }, { value, error }) {
      if (value?.step) checkView(value);
      if (type === "read" || error?.code === "unavailable") return;
      if (!error && !landed.has(id)) fail(`${id} (${type}) was acknowledged, and is not on disk.`);
      if (!error && type === "start" && landed.get(id) !== value.id)
        fail(`${id} was answered with another run than it started.`);
      // These two are sent more than once, and another process may judge a repeat differently.
      if (!error || type === "start" || type === "signal") return;
      if (landed.has(id)) fail(`${id} (${type}) was refused with ${error.code}, and has taken effect.`);
      refused.add(id);
    },
    async finish() {
      for (const notice of world.weather.hasChannels ? owed : []) fail(`The notice "${notice}" never arrived.`);
      const { engine } = openProcess(world, { worker: "none", store: world.store });
      for (const { id, tenant } of ledger.runs.values()) {
        checkView(await engine.as({ user: "auditor", tenant, roles: ["auditor"] }).runs.get(id));
      }
    },
  };
}
