import type { Api } from "../../../schemas/api.ts";
import { exportQuerySchema, importQuerySchema } from "../../../schemas/workspace.ts";
import { demand } from "../actor.ts";
import { exportWorkspace } from "../workspace/export.ts";
import { planImport } from "../workspace/import.ts";
import { readWorkspace } from "../workspace/read.ts";
import { accept, type Door, untilCommitted } from "./door.ts";

export function workspaceApi(door: Door): Api["workspace"] {
  return {
    async export(query = {}) {
      demand(door.actor, "export the workspace", "designer", "auditor");
      return exportWorkspace(door, accept(door, exportQuerySchema, query, "query").graph);
    },
    async import(file, query = {}) {
      demand(door.actor, "import a workspace", "designer");
      const { dryRun = false } = accept(door, importQuerySchema, query, "query");
      const workspace = readWorkspace(door, file);
      return untilCommitted(async () => {
        const { items, change } = await planImport(door, workspace);
        const writes = !dryRun && items.some(({ outcome }) => outcome === "added");
        return writes && (await door.store.commit(change)) === "conflict" ? undefined : { dryRun, items };
      });
    },
  };
}
