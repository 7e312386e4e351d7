import type { Api } from "../../../schemas/api.ts";
import { type ApprovalRequest, approvalQuerySchema, decideSchema } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { admits } from "../../nodes/stage.ts";
import { audienceNames, demand, holds } from "../actor.ts";
import type { RequestRecord } from "../ports/records.ts";
import { whileRunning } from "../runs/follow.ts";
import { accept, acceptId, acceptOptions, type Door, paged } from "./door.ts";
import { addressOf, findRun } from "./runs.ts";

export function approvalsApi(door: Door): Api["approvals"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const find = async (id: string): Promise<RequestRecord> => {
    const record = await store.getRequest(tenant, acceptId(id, "request id"));
    if (!record) throw new CountersignError("not_found", `There is no request "${id}".`);
    return record;
  };
  return {
    async list(query = {}) {
      const { runId, status, ...page } = accept(door, approvalQuerySchema, query, "query");
      const record = runId === undefined ? undefined : await store.getRun(tenant, runId);
      if (runId !== undefined && !record) return { items: [], next: null };
      const run = record && { id: record.id, rootId: addressOf(record).rootId };
      const audience = holds(actor, "operator", "auditor") ? undefined : audienceNames(actor);
      return paged(
        page,
        (slice) => store.listRequests(tenant, { ...slice, status, run, audience }),
        ({ request }) => request.id,
        ({ request }) => request,
      );
    },
    async get(id) {
      const { audience, request } = await find(id);
      if (!audienceNames(actor).some((name) => audience.includes(name))) {
        demand(actor, "read requests that are addressed to others", "operator", "auditor");
      }
      return request;
    },
    async decide(id, given, givenOptions) {
      const record = await find(id);
      const decision = accept(door, decideSchema, given, "decision");
      const options = acceptOptions(givenOptions);
      const { request } = record;
      // The step has the last word on a pending request. A closed one never opens again, so it is answered here.
      if (request.status !== "pending") {
        if (request.stages.some((stage) => admits(stage, actor))) {
          throw new CountersignError("already_decided", `This request is already ${request.status}.`);
        }
        throw new CountersignError("not_eligible", `"${actor.user}" may not decide this request.`);
      }
      const address = addressOf(record);
      const { requests } = await door.executor.submit(address, { type: "decide", by: actor, requestId: id, decision });
      if (options.wait) await whileRunning(door, await findRun(door, address.rootId), options);
      return structuredClone(requests.find((changed) => changed.id === id) as ApprovalRequest);
    },
  };
}
