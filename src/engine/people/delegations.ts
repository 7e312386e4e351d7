import type { Delegation } from "../../../schemas/delegation.ts";
import type { Person } from "../../nodes/stage.ts";
import type { Actor } from "../actor.ts";
import { scan } from "../audit/scan.ts";
import type { Core } from "../core.ts";
import type { Item } from "../ports/records.ts";
import type { Change, Slice } from "../ports/store.ts";

export const DELEGATION = "delegation";
const BY_DELEGATE = "delegation by delegate";
const BY_DELEGATOR = "delegation by delegator";
/** The bound is on the giver, since one on the receiver would let anybody crowd out what others have given. */
export const MAX_GIVEN = 20;

/** `roles` are the delegator's when it was made, for one who has no user record. */
export type DelegationItem = Item<Delegation & { roles: string[] }>;

/** The writes that store a delegation. The indexes sort by its end, so that those which are over are never read. */
export function delegationChange(item: DelegationItem): Pick<Change, "reviseItems" | "putItems" | "removeItems"> {
  const { id, from, to, end, revokedAt } = item.value;
  const index = (kind: string, user: string, value: Item["value"]): Item => {
    return { tenant: item.tenant, kind, id: JSON.stringify(user) + end + id, revision: 1, value };
  };
  const indexes = [index(BY_DELEGATE, to, { id }), index(BY_DELEGATOR, from, { to })];
  return { reviseItems: [item], ...(revokedAt ? { removeItems: indexes } : { putItems: indexes }) };
}

/** Those to whom a person has delegated, now or from a later time on. */
export async function delegatesOf(
  { store, clock }: Pick<Core, "store" | "clock">,
  { tenant, user }: Pick<Actor, "tenant" | "user">,
): Promise<string[]> {
  const prefix = JSON.stringify(user);
  const after = prefix + new Date(clock.now()).toISOString();
  const items = await store.listItems(tenant, BY_DELEGATOR, { prefix, after, limit: MAX_GIVEN });
  return items.map(({ value }) => String(value.to));
}

/** Those whose decisions the actor may make at this moment, with their roles as they are now. It is never passed on. */
export async function delegatorsOf(
  { store, clock }: Pick<Core, "store" | "clock">,
  { tenant, user }: Pick<Actor, "tenant" | "user">,
): Promise<Person[]> {
  const now = new Date(clock.now()).toISOString();
  const prefix = JSON.stringify(user);
  const delegators = new Map<string, Person>();
  const read = (slice: Slice): Promise<Item[]> => store.listItems(tenant, BY_DELEGATE, { ...slice, prefix });
  for await (const { value } of scan(read, ({ id }) => id, prefix + now)) {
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
