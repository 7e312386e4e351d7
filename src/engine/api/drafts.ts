import type { Api } from "../../../schemas/api.ts";
import type { Validation } from "../../../schemas/diagnostic.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { type Draft, deleteDraftQuerySchema, graphIdSchema, saveDraftSchema } from "../../../schemas/graph.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { demand } from "../actor.ts";
import { listDrafts, unlessDeleted } from "../drafts.ts";
import type { DraftRecord } from "../ports/records.ts";
import { accept, acceptId, type Door, paged, timestamp, untilCommitted } from "./door.ts";

export function draftsApi(door: Door): Api["drafts"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const view = (record: DraftRecord, { ok, diagnostics }: Validation): Draft => {
    const { id, revision, basedOn, graph, updatedBy, updatedAt } = record;
    return { id, revision, basedOn, graph, updatedBy, updatedAt, ok, diagnostics };
  };
  const find = async (id: string): Promise<DraftRecord> => {
    const draft = unlessDeleted(await store.getDraft(tenant, acceptId(id, "draft id")));
    if (!draft) throw new CountersignError("not_found", `There is no draft "${id}".`);
    return draft;
  };
  const stamp = (): Pick<Draft, "updatedBy" | "updatedAt"> => ({ updatedBy: actor.user, updatedAt: timestamp(door) });
  return {
    async save(id, draft) {
      demand(actor, "save drafts", "designer");
      accept(door, graphIdSchema, id, "draft id");
      const { graph, revision = 0, ...given } = accept(door, saveDraftSchema, draft, "draft");
      // Before the commit, since validation can be refused.
      const validation = await door.programs.check(tenant, graph);
      const saved = await untilCommitted(async () => {
        const last = await store.getDraft(tenant, id);
        const current = unlessDeleted(last);
        if ((current?.revision ?? 0) !== revision) throw staleDraft(id, current);
        const basedOn = given.basedOn ?? current?.basedOn ?? (await store.currentVersion(tenant, id)) ?? 0;
        const record = { tenant, id, revision: (last?.revision ?? 0) + 1, basedOn, graph, ...stamp() };
        return (await store.commit({ drafts: [record] })) === "committed" ? record : undefined;
      });
      return view(saved, validation);
    },
    async get(id) {
      demand(actor, "read drafts", "designer", "auditor");
      const record = await find(id);
      return view(record, await door.programs.check(tenant, record.graph));
    },
    async list(query = {}) {
      demand(actor, "read drafts", "designer", "auditor");
      return paged(
        accept(door, pageQuerySchema, query, "query"),
        (slice) => listDrafts(store, tenant, slice),
        ({ id }) => id,
        ({ id, revision, basedOn, updatedBy, updatedAt }) => ({ id, revision, basedOn, updatedBy, updatedAt }),
      );
    },
    async delete(id, query = {}) {
      demand(actor, "delete drafts", "designer");
      const { revision } = accept(door, deleteDraftQuerySchema, query, "query");
      await untilCommitted(async () => {
        const current = await find(id);
        if (revision !== undefined && revision !== current.revision) throw staleDraft(id, current);
        const record: DraftRecord = {
          ...current,
          revision: current.revision + 1,
          graph: {},
          deleted: true,
          ...stamp(),
        };
        return (await store.commit({ drafts: [record] })) === "committed" ? record : undefined;
      });
    },
  };
}

function staleDraft(id: string, current: DraftRecord | undefined): CountersignError {
  const state = current
    ? `is at revision ${current.revision}, saved by "${current.updatedBy}". Read it, and give its revision.`
    : "does not exist. To begin it again, give no revision.";
  return new CountersignError("stale_draft", `The draft "${id}" ${state}`);
}
