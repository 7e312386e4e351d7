import type { Api } from "../../../schemas/api.ts";
import type { ApprovalRequest, Decide } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { previewEditsSchema, type Review } from "../../../schemas/inbox.ts";
import { type Actor, demand } from "../actor.ts";
import { delegatorsOf } from "../people/delegations.ts";
import { rehearsalsOf } from "../runs/rehearsal.ts";
import { claim, release } from "../step/assignment.ts";
import { decide } from "../step/decide.ts";
import { pendingRequest, type Voter, voteOf } from "../step/eligibility.ts";
import type { WorkingRun } from "../step/working-run.ts";
import { accept, type Door } from "./door.ts";
import { findRun } from "./runs.ts";

type Refusal = Review["refusals"]["approve"];

/** Stands for whatever the caller will write, where a gate needs a comment. */
const COMMENT = "A comment.";

/** Answers "what if" by running the real commands on a copy of the run, so it cannot disagree with them. */
export function reviewApi(
  door: Door,
  read: (id: string) => Promise<ApprovalRequest>,
): Pick<Api["approvals"], "review" | "preview"> {
  const { actor } = door;
  const prepare = async (id: string): Promise<{ by: Actor & Voter; copy: () => WorkingRun }> => {
    const run = await door.documents.complete(await findRun(door, (await read(id)).runId));
    return { by: { ...actor, delegators: await delegatorsOf(door, actor) }, copy: await rehearsalsOf(door, run) };
  };
  return {
    async review(id) {
      const { by, copy } = await prepare(id);
      // From the same step as the refusals, if it was still open then.
      const open = copy()
        .all("request")
        .find(([, { request }]) => request.id === id);
      const request = open ? structuredClone(open[1].request) : await read(id);
      const deciding = (decision: Decide["decision"]): Refusal =>
        refusalOf(() => decide(copy(), id, by, { decision, digest: request.digest, comment: COMMENT }));
      const refusals = {
        approve: deciding("approve"),
        reject: deciding("reject"),
        respond: deciding("respond"),
        claim: refusalOf(() => claim(copy(), id, by)),
        release: refusalOf(() => release(copy(), id, actor)),
        reassign: refusalOf(() => {
          demand(actor, "reassign requests", "operator");
          pendingRequest(copy(), id);
        }),
      };
      const mayVote = !(refusals.approve && refusals.reject && refusals.respond);
      return { request, refusals, onBehalfOf: (mayVote ? voteOf(request, by).onBehalfOf?.user : null) ?? null };
    },
    async preview(id, given) {
      const { by, copy } = await prepare(id);
      const run = copy();
      const { edits, digest } = accept(door, previewEditsSchema, given, "preview");
      decide(run, id, by, { decision: "approve", edits, digest, comment: COMMENT });
      const { title, description, calls, stages } = run.requests.get(id) as ApprovalRequest;
      return structuredClone({ title, description, calls, stages });
    },
  };
}

function refusalOf(act: () => void): Refusal {
  try {
    act();
    return null;
  } catch (error) {
    if (error instanceof CountersignError) return { code: error.code, message: error.message };
    throw error;
  }
}
