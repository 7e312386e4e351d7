import { isObject } from "../../schemas/json.ts";
import { type Profile, type ProfileSettings, profileSettingsSchema } from "../../schemas/profile.ts";
import type { Store } from "./ports/store.ts";

export const PROFILE = "profile";

export async function findProfile(
  store: Pick<Store, "getItem">,
  tenant: string,
  name: string,
): Promise<Profile | undefined> {
  return (await store.getItem({ tenant, kind: PROFILE, id: name }))?.value as Profile | undefined;
}

/** The settings, as they are now, of each profile that a graph names and that exists. Any value may be given. */
export async function profilesOf(
  store: Pick<Store, "getItem">,
  tenant: string,
  graph: unknown,
): Promise<Record<string, ProfileSettings>> {
  const nodes = isObject(graph) && Array.isArray(graph.nodes) ? graph.nodes : [];
  const names = nodes.map((node) => (isObject(node) && isObject(node.config) ? node.config.profile : undefined));
  const found = await Promise.all(
    [...new Set(names)].map((name) => (typeof name === "string" ? findProfile(store, tenant, name) : undefined)),
  );
  return Object.fromEntries(
    found.flatMap((profile) => (profile ? [[profile.name, profileSettingsSchema.strip().parse(profile)]] : [])),
  );
}
