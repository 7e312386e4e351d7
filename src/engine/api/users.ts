import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { createUserSchema, foldName, type User, updateUserSchema } from "../../../schemas/principal.ts";
import { demand, foldNames } from "../actor.ts";
import { saveUser } from "../people/accounts.ts";
import type { UserRecord } from "../ports/records.ts";
import { accept, acceptId, type Door, paged, timestamp, untilCommitted } from "./door.ts";

export function usersApi(door: Door): Api["users"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const save = async (event: string, before: UserRecord | undefined, after: UserRecord): Promise<User | undefined> =>
    (await saveUser(door, event, before, after)) ? viewOf(after) : undefined;
  const refuseOwnRoles = (): never => {
    throw new CountersignError("forbidden", "Nobody may change their own roles or manager. Ask another admin.");
  };
  return {
    async create(user) {
      demand(actor, "create users");
      const given = accept(door, createUserSchema, user, "user");
      const [id, roles] = [foldName(given.id), foldNames(given.roles)];
      if (id === actor.user && (given.manager || roles.some((role) => !actor.roles.includes(role)))) refuseOwnRoles();
      const record = {
        tenant,
        id,
        roles,
        email: given.email ?? null,
        manager: given.manager ? foldName(given.manager) : null,
        disabled: false,
        createdAt: timestamp(door),
        revision: 1,
      };
      const created = await save("user_created", undefined, record);
      if (!created) throw new CountersignError("already_exists", `There already is a user "${id}".`);
      return created;
    },
    async get(id) {
      demand(actor, "read users", "auditor");
      return viewOf(await findUser(door, id));
    },
    async list(query = {}) {
      demand(actor, "read users", "auditor");
      const page = accept(door, pageQuerySchema, query, "query");
      return paged(
        page,
        (slice) => store.listUsers(tenant, slice),
        ({ id }) => id,
        viewOf,
      );
    },
    async update(id, given) {
      demand(actor, "change users");
      const { identity: unlink, ...change } = accept(door, updateUserSchema, given, "change");
      return untilCommitted(async () => {
        const current = await findUser(door, id);
        const roles = foldNames(change.roles ?? current.roles);
        const sameRoles = roles.length === current.roles.length && roles.every((role) => current.roles.includes(role));
        const manager = change.manager === undefined ? current.manager : change.manager && foldName(change.manager);
        if (current.id === actor.user && !(sameRoles && manager === current.manager)) refuseOwnRoles();
        const { identity: _identity, ...unlinked } = current;
        const kept = unlink === null ? unlinked : current;
        return save("user_updated", current, { ...kept, ...change, roles, manager, revision: current.revision + 1 });
      });
    },
  };
}

export async function findUser({ store, actor }: Door, id: string): Promise<UserRecord> {
  const user = await store.getUser(actor.tenant, foldName(acceptId(id, "user id")));
  if (!user) throw new CountersignError("not_found", `There is no user "${id}".`);
  return user;
}

function viewOf({ revision: _revision, ...user }: UserRecord): User {
  return user;
}
