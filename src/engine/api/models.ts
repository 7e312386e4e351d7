import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { type Page, type PageQuery, pageQuerySchema } from "../../../schemas/page.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { demand } from "../actor.ts";
import type { Model } from "../ports/calls.ts";
import { accept, acceptId, type Door, paged } from "./door.ts";

const DISCOVERY_TIMEOUT_MS = 10_000;

export function modelsApi(door: Door): Api["models"] {
  const { actor } = door;
  const configured = async (): Promise<Model[]> => [
    ...new Set((await door.currentCatalogOf(actor.tenant)).models.values()),
  ];
  return {
    async list(query = {}) {
      demand(actor, "list models", "designer", "auditor");
      const items = (await configured()).map(({ key, id, provider = null, hostedTools = [] }) => {
        return { key, id, provider, hostedTools: [...hostedTools] };
      });
      return pageOf(items, accept(door, pageQuerySchema, query, "query"), ({ key }) => key);
    },
    async discover(key, query = {}) {
      demand(actor, "discover models", "designer");
      acceptId(key, "model key");
      const slice = accept(door, pageQuerySchema, query, "query");
      const models = await configured();
      const model = models.find((model) => model.key === key);
      if (!model) {
        const keys = models.map((model) => model.key);
        throw new CountersignError("not_found", `There is no model "${key}".${didYouMean(key, keys)}`);
      }
      const known = new Set(models.map(({ id }) => id));
      const items = [...new Set(await askServer(door, model))].map((id) => ({ id, configured: known.has(id) }));
      return pageOf(items, slice, ({ id }) => id);
    },
  };
}

async function askServer({ clock }: Door, model: Model): Promise<string[]> {
  const timeout = new AbortController();
  const cancel = clock.schedule(() => timeout.abort(), DISCOVERY_TIMEOUT_MS);
  const result = await model.discover(timeout.signal).finally(cancel);
  if (result.kind === "ok") return result.value;
  throw new CountersignError("unavailable", `The server of "${model.key}" gave no list of models. ${result.message}`);
}

function pageOf<T>(items: T[], query: PageQuery, keyOf: (item: T) => string): Promise<Page<T>> {
  const sorted = items.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  return paged(
    query,
    async ({ after = "", limit }) => sorted.filter((item) => keyOf(item) > after).slice(0, limit),
    keyOf,
    (item) => item,
  );
}
