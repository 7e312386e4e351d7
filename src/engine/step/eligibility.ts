import type { ApprovalRequest, Decide, Decision } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { own } from "../../../schemas/json.ts";
import { isWithin } from "../../graph/plan/tree.ts";
import { admits, describeStage } from "../../nodes/stage.ts";
import type { Actor } from "../actor.ts";
import type { OpenRequest } from "./document.ts";
import { callDigest, rulesFor } from "./floor.ts";
import type { WorkingRun } from "./working-run.ts";

/** The approvals that still count: no edit has come after them. */
export function standingVotes({ decisions }: Pick<ApprovalRequest, "decisions">): Decision[] {
  return decisions.filter(({ decision, voided }) => decision === "approve" && !voided);
}

/** Refuses a decision that comes too late, from the wrong person, or about values that are no longer the request's. */
export function checkDecision(run: WorkingRun, open: OpenRequest, by: Actor, { decision, digest }: Decide): void {
  const { request, gate } = open;
  const stage = request.stages[request.stage];
  if (!stage || !admits(stage, by)) {
    const who = stage ? ` It is waiting for ${describeStage(stage)}.` : "";
    throw new CountersignError("not_eligible", `"${by.user}" may not decide this request.${who}`);
  }
  if (decision === "approve" && by.user === request.requester && !gate.allowSelfApproval) {
    throw new CountersignError("self_approval", `"${by.user}" started this run, so someone else must approve it.`);
  }
  if (isOverdue(run, open))
    throw new CountersignError("already_decided", "The time to decide this request has run out.");
  if (digest === undefined ? request.decisions.some(({ edits }) => edits) : digest !== request.digest) {
    const fault = digest === undefined ? "This request has been edited" : "The digest is not that of this request";
    throw new CountersignError(
      "stale_request",
      `${fault}. Read it again, and send its current digest with the decision.`,
    );
  }
  if (!request.allowed.includes(decision)) {
    throw new CountersignError(
      "invalid_request",
      `This request takes ${request.allowed.join(" or ")}, not ${decision}.`,
    );
  }
}

/** Where several rules apply to a call, each needs people of its own, also across gates. */
export function checkNotCountedElsewhere(run: WorkingRun, { request, forCall }: OpenRequest, by: Actor): void {
  for (const { nodeId, tool: name, args } of request.calls) {
    const tool = run.around.catalog.tools.get(name);
    if (!tool || rulesFor(tool, args).length < 2) continue;
    const digest = callDigest(name, args);
    const call = forCall === undefined ? undefined : run.activity(forCall);
    const grants = call?.kind === "call" ? call.grants : (own(run.context.grants, run.node(nodeId).key) ?? []);
    // A gate's new grant takes the place of its old one.
    const granted = grants.filter((grant) => grant.digest === digest && (call || grant.gateId !== request.nodeId));
    const pending = run
      .all("request")
      .map(([, other]) => other.request)
      .filter(
        ({ id, calls }) =>
          id !== request.id &&
          calls.some((call) => call.nodeId === nodeId && callDigest(call.tool, call.args) === digest),
      );
    if (
      [...granted.flatMap(({ votes }) => votes), ...pending.flatMap(standingVotes)].some(({ user }) => user === by.user)
    ) {
      const message = `"${by.user}" has already approved this call of "${name}", and each of its rules needs other people.`;
      throw new CountersignError("not_eligible", message);
    }
  }
}

/** A deadline has passed, its own or a container's, even if no worker has got to it yet. */
function isOverdue(run: WorkingRun, { request, nodeId }: OpenRequest): boolean {
  const { now } = run.around;
  if (request.expiresAt !== null && Date.parse(request.expiresAt) <= now) return true;
  return run.all("timer").some(([, timer]) => timer.dueAt <= now && isWithin(run.node(nodeId), run.node(timer.nodeId)));
}
