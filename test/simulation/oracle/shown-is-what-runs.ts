import { isDeepStrictEqual as same } from "node:util";
import { floorOf, PEOPLE } from "../world/config.ts";

/** Whether each seat, a list of roles, can be given a person of its own. */
function canSeat([roles, ...rest], users) {
  const fits = (user) => PEOPLE[user].some((role) => roles.includes(role));
  return (
    !roles ||
    users.some(
      (user) =>
        fits(user) &&
        canSeat(
          rest,
          users.filter((other) => other !== user),
        ),
    )
  );
}

/** The first of the automatic attempts that share a grant. An operator's verdict begins a new call. */
const firstOf = (attempt) =>
  attempt.previous?.key === attempt.key && !attempt.previous.verdict ? firstOf(attempt.previous) : attempt;

export function shownIsWhatRuns({ world, ledger, commands, fail }) {
  const spentBy = new Map();
  return {
    event(event, run) {
      if (event.event !== "decision_recorded") return;
      const request = ledger.requests.get(event.requestId);
      const { seen, body } = commands.get(event.credential);
      // A digest that was copied from elsewhere may happen to be the current one.
      const isCopied = body.digest !== undefined && body.digest !== seen.digest;
      if ((!isCopied && !same(seen.calls, request.calls)) || (body.digest ?? request.digest) !== request.digest) {
        fail(`${event.user} decided ${request.id} having seen other values than it has.`);
      }
      for (const { nodeId, args } of event.edits ? event.calls : []) {
        const { type, config } = run.graph.nodes.find(({ id }) => id === nodeId);
        for (const [name, value] of Object.entries(event.edits)) {
          const isRead = type === "agent" || config.args?.[name] === `{{ ${name} }}`;
          if (isRead && value !== null && args[name] !== value)
            fail(`The edit of ${name} in ${request.id} is not in its call.`);
        }
      }
    },
    committed(_runs, requests) {
      for (const { id, calls, rows } of requests) {
        if (!same(rows.at(-1).calls, calls)) fail(`${id} shows other calls than its history has.`);
      }
    },
    called({ tool, args, isStrict }, attempt) {
      if (!attempt) return;
      const { run, nodeId, key } = attempt;
      const what = `The call ${key} of ${tool}(${JSON.stringify(args)}) in ${run.id}`;
      if (tool !== attempt.tool || !same(args, attempt.args)) fail(`${what} is not the one that history has.`);
      const seats = floorOf(tool, args, isStrict).flatMap(({ roles, quorum }) => Array(quorum).fill(roles));
      if (seats.length === 0) return;
      world.count("check: call that needed approval");
      const approvers = attempt.requests.flatMap((id) => {
        const request = ledger.requests.get(id);
        if (request?.status !== "approved" || request.run !== run) return [];
        if (!request.calls.some((shown) => same(shown, { nodeId, tool, args }))) return [];
        const grant = `${id} ${nodeId}`;
        if (!spentBy.has(grant)) spentBy.set(grant, firstOf(attempt));
        if (spentBy.get(grant) !== firstOf(attempt)) fail(`${what} uses ${id}, which an earlier call has spent.`);
        return request.votes.filter(({ decision }) => decision === "approve").map(({ user }) => user);
      });
      const counted = approvers.filter((user) => !attempt.requesters.includes(user));
      if (!canSeat(seats, counted)) fail(`${what} needs ${seats.join(" and ")}, and has the approval of [${counted}].`);
    },
  };
}
