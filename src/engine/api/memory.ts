import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { demand } from "../actor.ts";
import { memoryOf } from "../memory.ts";
import { accept, type Door, paged } from "./door.ts";

export function memoryApi(door: Door): Api["memory"] {
  const { actor } = door;
  const memory = memoryOf(door, actor.tenant);
  const get: Api["memory"]["get"] = async (namespace, key) => {
    demand(actor, "read memory", "operator", "auditor");
    const entry = await memory.get(namespace, key);
    if (!entry) throw new CountersignError("not_found", `Memory has no "${key}" in "${namespace}".`);
    return entry;
  };
  return {
    get,
    async list(namespace, query = {}) {
      demand(actor, "read memory", "operator", "auditor");
      const page = accept(door, pageQuerySchema, query, "query");
      return paged(
        page,
        (slice) => memory.list(namespace, slice),
        ({ key }) => key,
        (entry) => entry,
      );
    },
    async put(namespace, key, value) {
      demand(actor, "change memory", "operator");
      return memory.put(namespace, key, value);
    },
    async delete(namespace, key) {
      demand(actor, "change memory", "operator");
      await get(namespace, key);
      await memory.delete(namespace, key);
    },
  };
}
