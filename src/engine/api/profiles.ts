import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { graphIdSchema } from "../../../schemas/graph.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { type Profile, saveProfileSchema } from "../../../schemas/profile.ts";
import { demand } from "../actor.ts";
import { adminEntry } from "../audit/seal.ts";
import { findProfile, PROFILE } from "../profiles.ts";
import { accept, acceptId, type Door, paged, timestamp } from "./door.ts";

export function profilesApi(door: Door): Api["profiles"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const get: Api["profiles"]["get"] = async (name) => {
    demand(actor, "read profiles", "designer", "auditor");
    const profile = await findProfile(store, tenant, acceptId(name, "profile's name"));
    if (!profile) throw new CountersignError("not_found", `There is no profile "${name}".`);
    return profile;
  };
  return {
    get,
    async list(query = {}) {
      demand(actor, "read profiles", "designer", "auditor");
      const page = accept(door, pageQuerySchema, query, "query");
      return paged(
        page,
        (slice) => store.listItems(tenant, PROFILE, slice),
        ({ id }) => id,
        ({ value }) => value as Profile,
      );
    },
    async save(name, given) {
      demand(actor, "save profiles", "designer");
      accept(door, graphIdSchema, name, "profile's name");
      const profile = {
        name,
        ...accept(door, saveProfileSchema, given, "profile"),
        updatedBy: actor.user,
        updatedAt: timestamp(door),
      };
      if (profile.provider && !profile.model)
        throw new CountersignError("invalid_request", "profile.provider needs a model beside it.");
      const history = [adminEntry(actor, profile.updatedAt, { event: "profile_saved", profile: name }, {})];
      await store.commit({
        putItems: [{ tenant, kind: PROFILE, id: name, revision: 1, value: profile as JsonObject }],
        history,
      });
      return profile;
    },
    async delete(name) {
      demand(actor, "delete profiles", "designer");
      await get(name);
      const history = [adminEntry(actor, timestamp(door), { event: "profile_deleted", profile: name }, {})];
      await store.commit({ removeItems: [{ tenant, kind: PROFILE, id: name }], history });
    },
  };
}
