import { messageOf } from "../../../schemas/errors.ts";
import type { Provider } from "../../../schemas/provider.ts";
import type { TenantCatalog } from "../catalog.ts";
import type { CallFailure, Model } from "../ports/calls.ts";
import type { ProviderPolicy } from "../ports/providers.ts";
import type { Store } from "../ports/store.ts";
import { decryptKey } from "./cipher.ts";

export const PROVIDER = "provider";
export const MAX_PROVIDERS = 100;

export type StoredProvider = Omit<Provider, "hasKey"> & { encryptedKey: string | null };

interface Parts {
  store: Store;
  providers?: ProviderPolicy;
}

export function policyFor({ providers }: Pick<Parts, "providers">, tenant: string): ProviderPolicy | undefined {
  return (providers?.tenants?.includes(tenant) ?? true) ? providers : undefined;
}

export async function listProviders(store: Store, tenant: string): Promise<StoredProvider[]> {
  // Admins who add at the same moment can each take the last place.
  const items = await store.listItems(tenant, PROVIDER, { limit: 2 * MAX_PROVIDERS });
  return items.map(({ value }) => value as StoredProvider);
}

/** The config's catalog, and the tenant's providers as they are now. A name of the config's always wins. */
export async function withStoredModels(parts: Parts, tenant: string, catalog: TenantCatalog): Promise<TenantCatalog> {
  if (!catalog.mayLackModels) return catalog;
  const stored = (await listProviders(parts.store, tenant)).map(
    ({ name, model, provider }) => [name, { ...storedModel(parts, tenant, name), id: model, provider }] as const,
  );
  return { tools: catalog.tools, models: new Map<string, Model>([...stored, ...catalog.models]) };
}

/** Reads its provider for each call, so that every process follows a change at once. */
export function storedModel(parts: Parts, tenant: string, name: string): Model {
  const connect = (): Promise<Model | CallFailure> =>
    connectStored(parts, tenant, name).catch((error: unknown) => {
      return { kind: "unsent", code: "model_unavailable", message: messageOf(error), retryable: true };
    });
  return {
    key: name,
    id: name,
    discover: (signal) => connect().then((model) => ("kind" in model ? model : model.discover(signal))),
    complete: (request, options) =>
      connect().then((model) => ("kind" in model ? model : model.complete(request, options))),
  };
}

async function connectStored(parts: Parts, tenant: string, name: string): Promise<Model | CallFailure> {
  const unusable = (message: string): CallFailure => ({
    kind: "unsent",
    code: "model_not_configured",
    message,
    retryable: false,
  });
  const policy = policyFor(parts, tenant);
  const stored = (await parts.store.getItem({ tenant, kind: PROVIDER, id: name }))?.value as StoredProvider | undefined;
  if (!policy || !stored)
    return unusable(`No model "${name}" is configured. Add it to the config's models, or as a provider.`);
  const { baseUrl, encryptedKey } = stored;
  if (!policy.allows(baseUrl))
    return unusable(`The host of "${name}" is no longer among the config's providers.hosts.`);
  if (encryptedKey === null) return policy.connect(name, stored, undefined);
  const apiKey = decryptKey(policy.encryptionKeys, { tenant, name, baseUrl }, encryptedKey);
  if (apiKey === undefined) return unusable(`The key of "${name}" cannot be decrypted. An admin can enter it again.`);
  return policy.connect(name, stored, apiKey);
}
