import type { DesignApi } from "../../../schemas/api.ts";
import { compareGraphSchema } from "../../../schemas/design.ts";
import { jsonObject } from "../../../schemas/json.ts";
import { outlineOf, protectionsOf } from "../../graph/analyze.ts";
import { changesBetween } from "../../graph/compare/changes.ts";
import type { Plan } from "../../graph/plan/types.ts";
import { demand } from "../actor.ts";
import { archivedAt, archiveKey } from "../archive.ts";
import { adminEntry } from "../audit/seal.ts";
import { invalidGraph } from "../programs.ts";
import { weakeningsSince } from "../weakenings.ts";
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
      let planned: Plan | undefined;
      const { ok, diagnostics, plan } = await programs.check(
        tenant,
        accept(door, jsonObject, graph, "graph"),
        (found) => {
          planned = found;
        },
      );
      return structuredClone({
        ok,
        diagnostics,
        ...(planned ? outlineOf(planned) : { nodes: [], variables: [] }),
        protections: plan ? protectionsOf(plan, door.catalogOf(tenant)) : [],
      });
    },
    async compare(given) {
      demand(actor, "compare graphs", "designer", "auditor");
      const { graph, version } = accept(door, compareGraphSchema, given, "comparison");
      const { plan, ...checked } = await programs.check(tenant, graph);
      if (!plan) throw invalidGraph("The graph cannot be published", checked);
      const { id } = plan.graph;
      const record = await (version ? programs.version(tenant, id, version) : store.getVersion(tenant, id));
      const before = record && { ...record, plan: programs.planOf(record) };
      return structuredClone({
        version: record?.version ?? null,
        changes: changesBetween(before, { ...checked, plan }),
        weakenings: await weakeningsSince(door, record, { ...checked, graph: plan.graph }),
      });
    },
    archive: (id) => setArchived(id, true),
    unarchive: (id) => setArchived(id, false),
  };
}
