import { closingOf } from "./ledger.ts";

export function oneDecisionWins({ world, ledger, fail }) {
  const deadlineOf = (request) => Date.parse(request.rows.at(-1)?.expiresAt ?? "");
  const hasVoted = (request, user) =>
    request.rows.some(({ decisions }) => decisions.some((vote) => vote.user === user));
  // A time that has come elsewhere in the family may end the request, before any worker has got to it.
  const isTimed = ({ type, config }) => type === "wait" || config?.expiresIn || (type !== "tool" && config?.timeout);
  const hasTimeout = (run) => run && (run.graph.nodes.some(isTimed) || hasTimeout(run.parent));

  function checkDecision(event, request) {
    if (Date.parse(event.at) >= deadlineOf(request)) fail(`${request.id} took a decision after its deadline.`);
    if (!event.edits && request.votes.some(({ user }) => user === event.user))
      fail(`${request.id} counts ${event.user} twice.`);
  }

  return {
    commit({ runs = [] }, result) {
      const stale = runs.find(({ record, expectedStep }) => (ledger.runs.get(record.id)?.step ?? 0) !== expectedStep);
      if (stale && result !== "conflict") fail(`A commit that lost the race for ${stale.record.id} got "${result}".`);
    },
    entry({ step }, run) {
      if (run && step <= run.step) fail(`The run ${run.id} has taken step ${step} twice.`);
    },
    event(event) {
      const request = ledger.requests.get(event.requestId);
      const closing = closingOf(event);
      if (!closing && event.event !== "decision_recorded") return;
      if (request.status !== "pending") fail(`${request.id} was ${request.status}, and then had ${event.event}.`);
      if (!closing) checkDecision(event, request);
      if (closing === "expired" && Date.parse(event.at) < deadlineOf(request)) fail(`${request.id} expired early.`);
    },
    committed(_runs, requests) {
      for (const { id, status, votes, rows, run } of requests) {
        const row = rows.at(-1);
        if (row.status !== status) fail(`${id} is ${row.status} in its row, and ${status} in history.`);
        const approvals = (index) => votes.filter(({ stage, decision }) => stage === index && decision === "approve");
        const isMet = row.stages.every(({ quorum, skipped }, index) => skipped || approvals(index).length >= quorum);
        if (isMet !== (status === "approved")) fail(`${id} of ${run.id} is ${status} with ${votes.length} votes.`);
      }
    },
    answered({ type, seen, user }, { error }) {
      if (type !== "decide" || error?.code !== "already_decided") return;
      const request = ledger.requests.get(seen.id);
      const mayBeLate = deadlineOf(request) <= world.scheduler.now() || hasTimeout(request.run);
      if (request.status === "pending" && !hasVoted(request, user) && !mayBeLate) {
        fail(`${user} lost the race for ${request.id}, which nobody has won.`);
      }
    },
  };
}
