import type { ApprovalRequest, People } from "../../../schemas/approval.ts";
import { foldName } from "../../../schemas/principal.ts";
import type { Item, UserRecord } from "../ports/records.ts";
import type { Change, Store } from "../ports/store.ts";
import type { Alias } from "../step/eligibility.ts";

const HOLDER = "role holder";
const EMAIL = "user email";
const MAX_USERS_PER_EMAIL = 100;

/** The writes that store a user, and keep the indexes of roles and e-mail addresses in step. */
export function userChange(
  before: UserRecord | undefined,
  after: UserRecord,
): Pick<Change, "users" | "putItems" | "removeItems"> {
  const indexed = (user: UserRecord): Item[] => [...holdings(user), ...emailEntries(user)];
  return { users: [after], removeItems: before ? indexed(before) : [], putItems: indexed(after) };
}

/** The users who have this address, in any case, disabled ones included. */
export async function usersWithEmail(store: Store, tenant: string, email: string): Promise<UserRecord[]> {
  const prefix = JSON.stringify(foldName(email));
  const items = await store.listItems(tenant, EMAIL, { prefix, limit: MAX_USERS_PER_EMAIL });
  const users = await Promise.all(items.map(({ value }) => store.getUser(tenant, String(value.user))));
  return users.filter((user) => user !== undefined);
}

/**
 * The users whose address is the name of someone who is barred. A webhook may name a person by their address before they
 * are a user, and they must not get round the bar by becoming one under another id.
 */
export async function barredByAddress(store: Store, tenant: string, { barred }: ApprovalRequest): Promise<Alias[]> {
  const aliasesOf = async (name: string): Promise<Alias[]> =>
    (await usersWithEmail(store, tenant, name)).map(({ id }) => ({ user: id, name }));
  return (await Promise.all(barred.filter((name) => name.includes("@")).map(aliasesOf))).flat();
}

/** The ids of up to `limit` users, none of them disabled, who are among these people. */
export async function membersOf(
  store: Store,
  tenant: string,
  { roles, users }: People,
  limit: number,
): Promise<string[]> {
  if (users.length > 0) {
    const records = await Promise.all(users.map((id) => store.getUser(tenant, id)));
    const fits = (user: UserRecord): boolean =>
      !user.disabled && (roles.length === 0 || roles.some((role) => user.roles.includes(role)));
    return records.flatMap((user) => (user && fits(user) ? [user.id] : [])).slice(0, limit);
  }
  const lists = await Promise.all(
    roles.map((role) => store.listItems(tenant, HOLDER, { prefix: JSON.stringify(role), limit })),
  );
  return [...new Set(lists.flat().map(({ value }) => String(value.user)))].slice(0, limit);
}

/** Up to `limit` roles that someone holds. It reads one holder of each, however many there are. */
export async function heldRoles(store: Store, tenant: string, limit: number): Promise<string[]> {
  const roles: string[] = [];
  for (let after: string | undefined; roles.length < limit; ) {
    const [holder] = await store.listItems(tenant, HOLDER, { after, limit: 1 });
    if (!holder) break;
    const quotedRole = holder.id.slice(0, -String(holder.value.user).length);
    roles.push(JSON.parse(quotedRole));
    // The character after the closing quote, so that the role's other holders are passed over.
    after = `${quotedRole.slice(0, -1)}#`;
  }
  return roles;
}

function holdings({ tenant, id: user, roles, disabled }: UserRecord): Item[] {
  return (disabled ? [] : roles).map((role) => ({
    tenant,
    kind: HOLDER,
    id: JSON.stringify(role) + user,
    revision: 1,
    value: { user },
  }));
}

function emailEntries({ tenant, id: user, email }: UserRecord): Item[] {
  return email
    ? [{ tenant, kind: EMAIL, id: JSON.stringify(foldName(email)) + user, revision: 1, value: { user } }]
    : [];
}
