import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { graphIdSchema } from "../../../schemas/graph.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { type Provider, saveProviderSchema } from "../../../schemas/provider.ts";
import { demand } from "../actor.ts";
import { adminEntry } from "../audit/seal.ts";
import { decryptKey, encryptKey } from "../providers/cipher.ts";
import { listProviders, MAX_PROVIDERS, PROVIDER, policyFor, type StoredProvider } from "../providers/stored.ts";
import { accept, acceptId, type Door, timestamp, untilCommitted } from "./door.ts";

export function providersApi(door: Door): Api["providers"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const policy = policyFor(door, tenant);
  return {
    async list() {
      demand(actor, "list providers", "auditor");
      return { items: (await listProviders(store, tenant)).map(viewOf), hosts: [...(policy?.hosts ?? [])] };
    },
    async save(name, given) {
      demand(actor, "save providers");
      if (!policy)
        throw new CountersignError(
          "forbidden",
          "The config lets this tenant add no providers. The operator can set providers there.",
        );
      accept(door, graphIdSchema, name, "provider's name");
      const { apiKey, ...settings } = accept(door, saveProviderSchema, given, "provider");
      const { baseUrl } = settings;
      if (!policy.allows(baseUrl)) {
        throw new CountersignError(
          "invalid_request",
          `provider.baseUrl: ${new URL(baseUrl).host} is not among the hosts that the config allows: ${policy.hosts.join(", ")}.`,
        );
      }
      if (door.catalogOf(tenant).models.has(name)) {
        throw new CountersignError("already_exists", `"${name}" names a model of the config. Choose another name.`);
      }
      const key = { tenant, kind: PROVIDER, id: name };
      const binding = { tenant, name, baseUrl };
      return untilCommitted(async () => {
        const item = await store.getItem(key);
        if (!item && (await listProviders(store, tenant)).length >= MAX_PROVIDERS) {
          throw new CountersignError("too_large", `A tenant can have ${MAX_PROVIDERS} providers. Delete one first.`);
        }
        const before = item?.value as StoredProvider | undefined;
        // Otherwise an admin could have a key that they cannot read sent to an address of their choice.
        const kept = apiKey === undefined && before?.baseUrl === baseUrl ? before.encryptedKey : null;
        // Encrypting a kept key again moves it to the newest encryption key.
        const plain = kept === null ? apiKey : decryptKey(policy.encryptionKeys, binding, kept);
        const encryptedKey = plain ? encryptKey(policy.encryptionKeys[0], binding, plain) : kept;
        const stored = { name, ...settings, encryptedKey, updatedBy: actor.user, updatedAt: timestamp(door) };
        const keyChange = apiKey ? "set" : kept ? "kept" : before?.encryptedKey ? "removed" : "none";
        const event = { event: "provider_saved", name, ...settings, keyChange };
        const outcome = await store.commit({
          reviseItems: [{ ...key, revision: (item?.revision ?? 0) + 1, value: stored as JsonObject }],
          history: [adminEntry(actor, stored.updatedAt, event, {})],
        });
        return outcome === "committed" ? viewOf(stored) : undefined;
      });
    },
    async delete(name) {
      demand(actor, "delete providers");
      const key = { tenant, kind: PROVIDER, id: acceptId(name, "provider's name") };
      if (!(await store.getItem(key))) throw new CountersignError("not_found", `There is no provider "${name}".`);
      const history = [adminEntry(actor, timestamp(door), { event: "provider_deleted", name }, {})];
      await store.commit({ removeItems: [key], history });
    },
  };
}

function viewOf({ encryptedKey, ...provider }: StoredProvider): Provider {
  return { ...provider, hasKey: encryptedKey !== null };
}
