import type { Api } from "../../../schemas/api.ts";
import type { ApprovalRequest, Decide } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { previewEditsSchema, type Review } from "../../../schemas/inbox.ts";
import { type Actor, demand } from "../actor.ts";
import type { RequestRecord } from "../ports/records.ts";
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

interface Access {
  /** Refuses a caller who may not see the request. */
  read(id: string): Promise<RequestRecord>;
  /** As whom the caller would decide it. */
  voterFor(record: RequestRecord): Promise<Actor & Voter>;
}

/** Answers "what if" by running the real commands on a copy of the run, so it cannot disagree with them. */
export function reviewApi(door: Door, { read, voterFor }: Access): Pick<Api["approvals"], "review" | "preview"> {
  const { actor } = door;
  const prepare = async (id: string): Promise<{ record: RequestRecord; copy: () => WorkingRun }> => {
    const stored = await read(id);
    const copy = await rehearsalsOf(door, await door.documents.complete(await findRun(door, stored.request.runId)));
    // The run may have moved on since the request was read, and the two must be of one step.
    const open = copy()
      .all("request")
      .find(([, { request }]) => request.id === id);
    return { record: open ? { ...stored, request: structuredClone(open[1].request) } : await read(id), copy };
  };
  return {
    async review(id) {
      const { record, copy } = await prepare(id);
      const { request } = record;
      const voting = (act: (by: Actor & Voter) => void): Promise<Refusal> =>
        refusalOf(async () => act(await voterFor(record)));
      let onBehalfOf: string | null = null;
      const deciding = (decision: Decide["decision"]): Promise<Refusal> =>
        voting((by) => {
          decide(copy(), id, by, { decision, digest: request.digest, comment: COMMENT });
          onBehalfOf = voteOf(request, by).onBehalfOf?.user ?? null;
        });
      const refusals = {
        approve: await deciding("approve"),
        reject: await deciding("reject"),
        respond: await deciding("respond"),
        claim: await voting((by) => claim(copy(), id, by)),
        release: await refusalOf(() => release(copy(), id, actor)),
        reassign: await refusalOf(() => {
          demand(actor, "reassign requests", "operator");
          pendingRequest(copy(), id);
        }),
      };
      return { request, refusals, onBehalfOf };
    },
    async preview(id, given) {
      const { record, copy } = await prepare(id);
      const run = copy();
      const { edits, digest } = accept(door, previewEditsSchema, given, "preview");
      decide(run, id, await voterFor(record), { decision: "approve", edits, digest, comment: COMMENT });
      const { title, description, calls, stages } = run.requests.get(id) as ApprovalRequest;
      return structuredClone({ title, description, calls, stages });
    },
  };
}

async function refusalOf(act: () => unknown): Promise<Refusal> {
  try {
    await act();
    return null;
  } catch (error) {
    if (error instanceof CountersignError) return { code: error.code, message: error.message };
    throw error;
  }
}
