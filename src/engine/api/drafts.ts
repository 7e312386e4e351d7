import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { type Draft, graphIdSchema, saveDraftSchema } from "../../../schemas/graph.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { demand } from "../actor.ts";
import type { DraftRecord } from "../ports/records.ts";
import { accept, acceptId, type Door, paged, timestamp } from "./door.ts";

export function draftsApi(door: Door): Api["drafts"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const view = async ({ id, revision, graph, updatedBy, updatedAt }: DraftRecord): Promise<Draft> => {
    const { ok, diagnostics } = await door.programs.check(tenant, graph);
    return { id, revision, graph, updatedBy, updatedAt, ok, diagnostics };
  };
  const find = async (id: string): Promise<DraftRecord> => {
    const draft = await store.getDraft(tenant, acceptId(id, "draft id"));
    if (!draft) throw new CountersignError("not_found", `There is no draft "${id}".`);
    return draft;
  };
  return {
    async save(id, draft) {
      demand(actor, "save drafts", "designer");
      accept(door, graphIdSchema, id, "draft id");
      const { graph, revision = 0, updatedAt } = accept(door, saveDraftSchema, draft, "draft");
      const record = { tenant, id, revision: revision + 1, graph, updatedBy: actor.user, updatedAt: timestamp(door) };
      // Before the commit, since validation can be refused.
      const saved = await view(record);
      const isSeen = updatedAt === undefined || (await store.getDraft(tenant, id))?.updatedAt === updatedAt;
      if (isSeen && (await store.commit({ drafts: [record] })) === "committed") return saved;
      const current = await store.getDraft(tenant, id);
      const state = current ? `is at revision ${current.revision}, saved by "${current.updatedBy}"` : "does not exist";
      throw new CountersignError("stale_draft", `The draft "${id}" ${state}. Read it, and save with its revision.`);
    },
    async get(id) {
      demand(actor, "read drafts", "designer", "auditor");
      return view(await find(id));
    },
    async list(query = {}) {
      demand(actor, "read drafts", "designer", "auditor");
      return paged(
        accept(door, pageQuerySchema, query, "query"),
        (slice) => store.listDrafts(tenant, slice),
        ({ id }) => id,
        ({ id, revision, updatedBy, updatedAt }) => ({ id, revision, updatedBy, updatedAt }),
      );
    },
    async delete(id) {
      demand(actor, "delete drafts", "designer");
      await find(id);
      await store.commit({ removeDrafts: [{ tenant, id }] });
    },
  };
}
