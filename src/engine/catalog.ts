import type { Catalog } from "../nodes/catalog.ts";
import type { Model, Tool } from "./ports/calls.ts";
import type { ProviderPolicy } from "./ports/providers.ts";
import { policyFor } from "./providers/stored.ts";

/** The tools and models of one tenant. Nothing else can be named by its graphs, or called by its runs. */
export interface TenantCatalog extends Catalog {
  tools: ReadonlyMap<string, Tool>;
  models: ReadonlyMap<string, Model>;
}

export function catalogFor(
  config: { tools: Tool[]; models: Model[]; providers?: ProviderPolicy },
  tenant: string,
): TenantCatalog {
  const allowed = ({ tenants }: Tool | Model): boolean => tenants?.includes(tenant) ?? true;
  const models = config.models.filter(allowed);
  // A key wins over an id, and the first model with an id over later ones.
  const byName = new Map([
    ...models.toReversed().map((model) => [`${model.provider}/${model.id}`, model] as const),
    ...models.toReversed().map((model) => [model.id, model] as const),
    ...models.map((model) => [model.key, model] as const),
  ]);
  const tools = new Map(config.tools.filter(allowed).map((tool) => [tool.name, tool]));
  return { tools, models: byName, mayLackModels: policyFor(config, tenant) !== undefined };
}
