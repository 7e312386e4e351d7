import type { Delegation } from "../../../schemas/delegation.ts";
import type { Person } from "../../nodes/stage.ts";
import type { Actor } from "../actor.ts";
import type { Core } from "../core.ts";
import type { Item } from "../ports/records.ts";
import type { Change } from "../ports/store.ts";

export const DELEGATION = "delegation";
const BY_DELEGATE = "delegation by delegate";
const MAX_HELD = 100;

/** `roles` are the delegator's when it was made, for one who has no user record. */
export type DelegationItem = Item<Delegation & { roles: string[] }>;

/** The writes that store a delegation. The index sorts by its end, so that those which are over are never read. */
export function delegationChange(item: DelegationItem): Pick<Change, "reviseItems" | "putItems" | "removeItems"> {
  const { id, to, end, revokedAt } = item.value;
  const index = {
    tenant: item.tenant,
    kind: BY_DELEGATE,
    id: JSON.stringify(to) + end + id,
    revision: 1,
    value: { id },
  };
  return { reviseItems: [item], ...(revokedAt ? { removeItems: [index] } : { putItems: [index] }) };
}

/** Those whose decisions the actor may make at this moment, with their roles as they are now. It is never passed on. */
export async function delegatorsOf(
  { store, clock }: Core,
  { tenant, user }: Pick<Actor, "tenant" | "user">,
): Promise<Person[]> {
  const now = new Date(clock.now()).toISOString();
  const prefix = JSON.stringify(user);
  const delegators = new Map<string, Person>();
  for (const { value } of await store.listItems(tenant, BY_DELEGATE, {
    prefix,
    after: prefix + now,
    limit: MAX_HELD,
  })) {
    const item = (await store.getItem({ tenant, kind: DELEGATION, id: String(value.id) })) as
      | DelegationItem
      | undefined;
    if (!item || !isInForce(item.value, now)) continue;
    const { from, roles } = item.value;
    const record = await store.getUser(tenant, from);
    if (!record?.disabled) delegators.set(from, { user: from, roles: record?.roles ?? roles });
  }
  return [...delegators.values()];
}

export function isInForce({ start, end, revokedAt }: Delegation, now: string): boolean {
  return revokedAt === null && start <= now && now < end;
}
