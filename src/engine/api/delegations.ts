import type { Api } from "../../../schemas/api.ts";
import { addPeriod, isTimeZone, parseMoment } from "../../../schemas/calendar.ts";
import { type Delegate, type Delegation, delegateSchema } from "../../../schemas/delegation.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { foldName } from "../../../schemas/principal.ts";
import { demand, holds } from "../actor.ts";
import { scan } from "../audit/scan.ts";
import { adminEntry, rowName } from "../audit/seal.ts";
import { DELEGATION, type DelegationItem, delegatesOf, delegationChange, MAX_GIVEN } from "../people/delegations.ts";
import type { Slice } from "../ports/store.ts";
import { accept, acceptId, type Door, paged, timestamp, untilCommitted } from "./door.ts";
import { findUser } from "./users.ts";

export function delegationsApi(door: Door): Api["delegations"] {
  const { actor, store } = door;
  const { tenant } = actor;
  const save = async (event: string, item: DelegationItem): Promise<Delegation | undefined> => {
    const { id: delegationId, from, to, start, end } = item.value;
    const details = { event, delegationId, from, to, start, end };
    const entry = adminEntry(actor, timestamp(door), details, { [rowName("delegation", delegationId)]: item });
    return (await store.commit({ ...delegationChange(item), history: [entry] })) === "committed"
      ? viewOf(item)
      : undefined;
  };
  return {
    async create(given) {
      const delegate = accept(door, delegateSchema, given, "delegation");
      const [from, to] = [foldName(delegate.from ?? actor.user), foldName(delegate.to)];
      if (from !== actor.user) {
        demand(actor, "delegate for other people", "operator");
        if (to === actor.user)
          throw new CountersignError("forbidden", "Nobody may take over another's decisions themselves.");
      }
      if (from === to) throw new CountersignError("invalid_request", "A delegation needs two different people.");
      if ((await delegatesOf(door, { tenant, user: from })).length >= MAX_GIVEN) {
        throw new CountersignError(
          "invalid_request",
          `"${from}" has ${MAX_GIVEN} delegations that have not ended. Revoke one.`,
        );
      }
      const roles = from === actor.user ? actor.roles : (await findUser(door, from)).roles;
      const id = door.newId("dlg", door.clock.now());
      const made = {
        reason: delegate.reason ?? null,
        createdBy: actor.user,
        createdAt: timestamp(door),
        revokedAt: null,
      };
      const value = { id, from, to, ...rangeOf(delegate, door.clock.now()), ...made, roles };
      return (await save("delegation_created", { tenant, kind: DELEGATION, id, revision: 1, value })) as Delegation;
    },
    async list(query = {}) {
      const seesAll = holds(actor, "operator", "auditor");
      const read = async ({ limit, after }: Slice): Promise<DelegationItem[]> => {
        const items: DelegationItem[] = [];
        for await (const item of scan(
          (slice: Slice) => store.listItems(tenant, DELEGATION, slice),
          ({ id }) => id,
          after,
        )) {
          const involved = seesAll || item.value.from === actor.user || item.value.to === actor.user;
          if (involved && items.push(item as DelegationItem) === limit) break;
        }
        return items;
      };
      return paged(accept(door, pageQuerySchema, query, "query"), read, ({ id }) => id, viewOf);
    },
    revoke: (id) =>
      untilCommitted(async () => {
        const item = (await store.getItem({ tenant, kind: DELEGATION, id: acceptId(id, "delegation id") })) as
          | DelegationItem
          | undefined;
        if (!item) throw new CountersignError("not_found", `There is no delegation "${id}".`);
        const { value, revision } = item;
        if (value.from !== actor.user && value.to !== actor.user)
          demand(actor, "revoke other people's delegations", "operator");
        if (value.revokedAt) return viewOf(item);
        return save("delegation_revoked", {
          ...item,
          revision: revision + 1,
          value: { ...value, revokedAt: timestamp(door) },
        });
      }),
  };
}

function rangeOf({ start, end, timeZone }: Delegate, now: number): Pick<Delegation, "start" | "end"> {
  const refuse = (message: string): never => {
    throw new CountersignError("invalid_request", message);
  };
  if (timeZone !== undefined && !isTimeZone(timeZone))
    refuse(`delegation.timeZone: "${timeZone}" is not an IANA time zone.`);
  const read = (text: string, key: string): number => {
    const parsed = parseMoment(text, timeZone);
    return "problem" in parsed ? refuse(`delegation.${key}: ${parsed.problem}`) : parsed.moment;
  };
  const from = start === undefined ? now : read(start, "start");
  const until = addPeriod(read(end, "end"), { months: 0, days: end.includes(":") ? 0 : 1, ms: 0 }, timeZone);
  if (until <= Math.max(from, now)) refuse("delegation.end must be after its start, and in the future.");
  if (until >= Date.UTC(9999, 0)) refuse("delegation.end is too far ahead.");
  return { start: new Date(from).toISOString(), end: new Date(until).toISOString() };
}

function viewOf({ value: { roles: _roles, ...delegation } }: DelegationItem): Delegation {
  return delegation;
}
