import type { Api } from "../../../schemas/api.ts";
import {
  type ApprovalRequest,
  approvalQuerySchema,
  type Decide,
  decideManySchema,
  decideSchema,
  reassignSchema,
} from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { copyJson } from "../../../schemas/json.ts";
import { admits } from "../../nodes/stage.ts";
import { type Actor, demand, FLAGGED, foldNames, holds } from "../actor.ts";
import { delegatorsOf } from "../people/delegations.ts";
import { barredByAddress } from "../people/directory.ts";
import { lapseStaleVotes } from "../people/lapses.ts";
import type { RequestRecord } from "../ports/records.ts";
import { whileRunning } from "../runs/follow.ts";
import type { Command } from "../step/command.ts";
import type { Voter } from "../step/eligibility.ts";
import { playedApprover } from "../step/trial.ts";
import { PLAIN } from "./cursors.ts";
import { accept, acceptId, acceptOptions, type Door, paged } from "./door.ts";
import { reviewApi } from "./review.ts";
import { addressOf, audienceOfActor, findRun, requestsVisibleTo } from "./runs.ts";

export function approvalsApi(door: Door): Api["approvals"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const find = async (id: string): Promise<RequestRecord> => {
    const record = await store.getRequest(tenant, acceptId(id, "request id"));
    if (!record) throw new CountersignError("not_found", `There is no request "${id}".`);
    return record;
  };
  const read = async (id: string): Promise<RequestRecord> => {
    const record = await find(id);
    if (!(await requestsVisibleTo(door))(record)) {
      demand(actor, "read requests that are addressed to others", "operator", "auditor");
    }
    return record;
  };
  const submit = async (record: RequestRecord, command: Command): Promise<ApprovalRequest> => {
    const { id } = record.request;
    const { requests } = await door.executor.submit(addressOf(record), command);
    return copyJson(requests.findLast((changed) => changed.id === id) ?? (await find(id)).request);
  };
  /** The step has the last word on a pending request. A closed one never opens again, so it is answered here. */
  const voterFor = async ({ request }: RequestRecord): Promise<Actor & Voter> => {
    if (request.trial) {
      if (request.requester !== actor.user)
        throw new CountersignError("not_eligible", "Only its owner decides in a trial.");
      if (request.status === "pending") return playedApprover(request, actor);
      throw new CountersignError("already_decided", `This request is already ${request.status}.`);
    }
    const delegators = await delegatorsOf(door, actor);
    if (request.status === "pending")
      return { ...actor, delegators, aliases: await barredByAddress(store, tenant, request) };
    if ([actor, ...delegators].some((person) => request.stages.some((stage) => admits(stage, person)))) {
      throw new CountersignError("already_decided", `This request is already ${request.status}.`);
    }
    throw new CountersignError("not_eligible", `"${actor.user}" may not decide this request.`);
  };
  const decide = async (record: RequestRecord, decision: Decide): Promise<ApprovalRequest> => {
    const by = await voterFor(record);
    await lapseStaleVotes(door, record);
    return submit(record, { type: "decide", by, requestId: record.request.id, decision });
  };

  return {
    async list(query = {}) {
      const { runId, status, flagged, ...page } = accept(door, approvalQuerySchema, query, "query");
      if (flagged) demand(actor, "list flagged requests", "operator", "auditor");
      const record = runId === undefined ? undefined : await store.getRun(tenant, runId);
      if (runId !== undefined && !record) return { items: [], next: null };
      const run = record && { id: record.id, rootId: addressOf(record).rootId };
      const audience = flagged
        ? [FLAGGED]
        : holds(actor, "operator", "auditor")
          ? undefined
          : await audienceOfActor(door);
      return paged(
        page,
        (slice) => store.listRequests(tenant, { ...slice, status, run, audience }),
        ({ request }) => request.id,
        ({ request }) => request,
        PLAIN,
      );
    },
    get: async (id) => (await read(id)).request,
    ...reviewApi(door, { read, voterFor }),
    async decide(id, given, givenOptions) {
      const record = await find(id);
      const options = acceptOptions(givenOptions);
      const request = await decide(record, accept(door, decideSchema, given, "decision"));
      if (options.wait) await whileRunning(door, await findRun(door, addressOf(record).rootId), options);
      return request;
    },
    async decideMany(given) {
      const { decisions } = accept(door, decideManySchema, given, "request");
      const results = decisions.map(async ({ id, ...decision }) => {
        try {
          return { id, ok: true as const, request: await decide(await find(id), decision) };
        } catch (error) {
          if (!(error instanceof CountersignError)) throw error;
          return { id, ok: false as const, status: error.status, code: error.code, message: error.message };
        }
      });
      return { results: await Promise.all(results) };
    },
    async claim(id) {
      const record = await find(id);
      const by = await voterFor(record);
      await lapseStaleVotes(door, record);
      return submit(record, { type: "claim", by, requestId: id });
    },
    release: async (id) => submit(await find(id), { type: "release", by: actor, requestId: id }),
    async reassign(id, given) {
      const record = await find(id);
      demand(actor, "reassign requests", "operator");
      const { comment, ...named } = accept(door, reassignSchema, given, "reassignment");
      const users = foldNames(named.users);
      const records = (await Promise.all(users.map((user) => store.getUser(tenant, user)))).flatMap(
        (user) => user ?? [],
      );
      const disabled = records.find((user) => user.disabled);
      if (disabled) throw new CountersignError("invalid_request", `The user "${disabled.id}" is disabled.`);
      const known = records.map(({ id: user, roles }) => ({ user, roles }));
      return submit(record, { type: "reassign", by: actor, requestId: id, to: { users, comment }, known });
    },
  };
}
