import type { Api } from "../../schemas/api.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { type CreateKey, createKeySchema, foldName, type NewApiKey } from "../../schemas/principal.ts";

/** Creates a key, after creating its user or adding the roles that the user lacks. */
export async function issueKey(api: Api, key: CreateKey, roles: string[]): Promise<NewApiKey> {
  // A bad label must not leave a user behind.
  parseOrRefuse(createKeySchema, key, "key");
  try {
    await api.users.create({ id: key.user, roles });
  } catch (error) {
    if (!(error instanceof CountersignError && error.code === "already_exists")) throw error;
    const user = await api.users.get(key.user);
    const missing = roles.filter((role) => !user.roles.includes(foldName(role)));
    if (missing.length > 0) await api.users.update(user.id, { roles: [...user.roles, ...missing] });
  }
  return api.keys.create(key);
}
