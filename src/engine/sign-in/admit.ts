import { CountersignError } from "../../../schemas/errors.ts";
import { canonicalJson } from "../../../schemas/json.ts";
import { foldName } from "../../../schemas/principal.ts";
import type { Actor } from "../actor.ts";
import { type Door, timestamp, untilCommitted } from "../api/door.ts";
import { digestOf } from "../digest.ts";
import { saveUser } from "../people/accounts.ts";
import type { Identity } from "../ports/identity.ts";
import type { Item, UserRecord } from "../ports/records.ts";

const BY_IDENTITY = "user by identity";

/** Those who act without being people: `config`, the command line's `local-admin`, and `webhook:NAME` and its like. */
const RESERVED_ID = /^(config|local-admin)$|:/;

/**
 * The user whom an identity stands for, created or brought up to date. An identity keeps the user that it first got,
 * whatever its other claims become: a new address must not make a second person, who could approve the first one's runs.
 *
 * `fresh` claims have just come from the provider. Others come from a token, which may be older than the record.
 */
export function admit(doorOf: (actor: Actor) => Door, identity: Identity, fresh: boolean): Promise<UserRecord> {
  const { tenant, issuer, subject } = identity;
  const doorAs = (user: string): Door => doorOf({ user, tenant, roles: [], credential: "oidc" });
  const door = doorAs(subject);
  const { store } = door;
  const key = { tenant, kind: BY_IDENTITY, id: digestOf([issuer, subject]) };
  const isTheirs = (user: UserRecord | undefined): user is UserRecord =>
    user?.identity?.issuer === issuer && user.identity.subject === subject;

  return untilCommitted(async () => {
    const index = await store.getItem(key);
    const indexed = index && (await store.getUser(tenant, String(index.value.user)));
    // The record is what the audit vouches for; an index that led to it is not.
    const id = isTheirs(indexed) ? indexed.id : newId(identity);
    const before = id === indexed?.id ? indexed : await store.getUser(tenant, id);
    if (before && !isTheirs(before)) checkRelated(before, identity);
    if (before?.disabled) throw new CountersignError("unauthenticated", `The user "${id}" is disabled.`);

    const after = updated(before ?? newUser(door, id, identity), identity);
    if (isTheirs(before)) {
      const outdated = !fresh && identity.issuedAt <= (before.identity?.claimsAt ?? "");
      if (outdated || profileOf(before) === profileOf(after)) return before;
    }
    const reviseItems: Item[] = isTheirs(before)
      ? []
      : [{ ...key, revision: (index?.revision ?? 0) + 1, value: { user: id } }];
    const event = before ? "user_updated" : "user_created";
    return (await saveUser(doorAs(id), event, before, after, { reviseItems })) ? after : undefined;
  });
}

function newId({ user }: Identity): string {
  if ("problem" in user) throw new CountersignError("forbidden", user.problem);
  if (!RESERVED_ID.test(user.id)) return user.id;
  throw new CountersignError("forbidden", `Nobody can sign in as "${user.id}": that kind of id is reserved.`);
}

/** A user whom an admin has made is this person only if the admin gave them the address that the provider has verified. */
function checkRelated({ id, identity, email }: UserRecord, { profile }: Identity): void {
  if (!identity && email && profile.email && foldName(email) === foldName(profile.email)) return;
  const fix = identity ? "unlink that user" : "give that user your verified e-mail address";
  const message = `There already is a user "${id}", who is not known to be you. If they are, an admin can ${fix}.`;
  throw new CountersignError("forbidden", message);
}

function newUser(door: Door, id: string, { tenant, roles }: Identity): UserRecord {
  // A provider may vouch for the whole world.
  if (roles.length === 0) {
    throw new CountersignError("forbidden", `"${id}" has no role here. Ask an admin for access.`);
  }
  return { tenant, id, roles, email: null, manager: null, disabled: false, createdAt: timestamp(door), revision: 0 };
}

function updated(user: UserRecord, { issuer, subject, issuedAt, profile }: Identity): UserRecord {
  const { manager, ...rest } = { ...user, ...profile };
  return {
    ...rest,
    manager: manager === user.id ? null : manager,
    identity: { issuer, subject, claimsAt: issuedAt },
    revision: user.revision + 1,
  };
}

function profileOf({ roles, email, manager }: UserRecord): string {
  return canonicalJson([roles.toSorted(), email, manager]);
}
