import type { DesignApi } from "../../../schemas/api.ts";
import { compareGraphSchema } from "../../../schemas/design.ts";
import { jsonObject } from "../../../schemas/json.ts";
import { demand } from "../actor.ts";
import { archivedAt, archiveKey } from "../archive.ts";
import { adminEntry } from "../audit/seal.ts";
import { invalidGraph } from "../programs.ts";
import { compareVersions } from "../weakenings.ts";
import { accept, acceptId, type Door, timestamp } from "./door.ts";

/** The methods of `graphs` that serve an editor. */
export function designApi(door: Door): DesignApi {
  const { actor, store, programs } = door;
  const { tenant } = actor;
  const setArchived = async (id: string, isArchived: boolean): Promise<void> => {
    demand(actor, "archive graphs", "designer");
    await programs.version(tenant, acceptId(id, "graph id"));
    if (isArchived === ((await archivedAt(store, tenant, id)) !== undefined)) return;
    const [key, at] = [archiveKey(tenant, id), timestamp(door)];
    const history = [
      adminEntry(actor, at, { event: isArchived ? "graph_archived" : "graph_unarchived", graphId: id }, {}),
    ];
    await store.commit(
      isArchived ? { putItems: [{ ...key, revision: 1, value: { at } }], history } : { removeItems: [key], history },
    );
  };
  return {
    async analyze(graph) {
      demand(actor, "validate graphs", "designer");
      return structuredClone(await programs.analyze(tenant, accept(door, jsonObject, graph, "graph")));
    },
    async compare(given) {
      demand(actor, "compare graphs", "designer", "auditor");
      const { graph, version } = accept(door, compareGraphSchema, given, "comparison");
      const { graph: valid, pins, profiles, ...validation } = await programs.check(tenant, graph);
      if (!valid) throw invalidGraph("The graph cannot be published", validation);
      const record = await (version ? programs.version(tenant, valid.id, version) : store.getVersion(tenant, valid.id));
      const comparison = await compareVersions(door, record, { graph: valid, pins, profiles });
      return structuredClone({ version: record?.version ?? null, ...comparison });
    },
    archive: (id) => setArchived(id, true),
    unarchive: (id) => setArchived(id, false),
  };
}
