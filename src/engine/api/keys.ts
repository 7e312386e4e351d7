import { hash, randomBytes } from "node:crypto";
import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { type ApiKey, createKeySchema, foldName, keyQuerySchema } from "../../../schemas/principal.ts";
import { type Actor, demand } from "../actor.ts";
import { adminEntry, rowName } from "../audit/seal.ts";
import type { Core } from "../core.ts";
import type { KeyRecord } from "../ports/records.ts";
import { accept, acceptId, type Door, paged, timestamp } from "./door.ts";
import { findUser } from "./users.ts";

export function keysApi(door: Door): Api["keys"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const save = async (event: string, record: KeyRecord): Promise<ApiKey> => {
    const { id: keyId, user: subject } = record;
    const entry = adminEntry(actor, timestamp(door), { event, keyId, subject }, { [rowName("key", keyId)]: record });
    await store.commit({ keys: [record], history: [entry] });
    return viewOf(record);
  };
  return {
    async create(given) {
      demand(actor, "create keys");
      const { user, label = null } = accept(door, createKeySchema, given, "key");
      const owner = await findUser(door, user);
      const key = `cs_${randomBytes(32).toString("hex")}`;
      const id = door.newId("key", door.clock.now());
      const record = {
        tenant,
        id,
        user: owner.id,
        label,
        createdBy: actor.user,
        createdAt: timestamp(door),
        revokedAt: null,
      };
      return { ...(await save("key_created", { ...record, hash: hashOf(key) })), key };
    },
    async list(query = {}) {
      demand(actor, "list keys", "auditor");
      const { user, ...page } = accept(door, keyQuerySchema, query, "query");
      const filter = user === undefined ? {} : { user: foldName(user) };
      return paged(
        page,
        (slice) => store.listKeys(tenant, { ...slice, ...filter }),
        ({ id }) => id,
        viewOf,
      );
    },
    async revoke(id) {
      demand(actor, "revoke keys");
      const record = await store.getKey(tenant, acceptId(id, "key id"));
      if (!record) throw new CountersignError("not_found", `There is no key "${id}".`);
      return record.revokedAt ? viewOf(record) : save("key_revoked", { ...record, revokedAt: timestamp(door) });
    },
  };
}

/** Reads the key and its user every time, so a revoked key or a removed role stops working at once, in every process. */
export async function authenticate({ store }: Pick<Core, "store">, key: string): Promise<Actor> {
  const keyHash = hashOf(String(key));
  const record = await store.findKeyByHash(keyHash);
  // The record is what the audit vouches for; an index that led to it is not.
  const user =
    record?.hash === keyHash && !record.revokedAt ? await store.getUser(record.tenant, record.user) : undefined;
  if (!record || !user || user.disabled) {
    throw new CountersignError("unauthenticated", "The API key is unknown or revoked, or its user is disabled.");
  }
  return { user: user.id, tenant: user.tenant, roles: user.roles, credential: `key:${record.id}` };
}

/** A key is 256 random bits, so a fast hash is as safe as a slow one. */
function hashOf(key: string): string {
  return hash("sha256", key);
}

function viewOf({ tenant: _tenant, hash: _hash, ...key }: KeyRecord): ApiKey {
  return key;
}
