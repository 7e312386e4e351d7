import { audienceNames, FLAGGED, ownName } from "../actor.ts";
import { type Door, timestamp } from "../api/door.ts";
import { addressOf } from "../api/runs.ts";
import { scan } from "../audit/scan.ts";
import { adminEntry, rowName } from "../audit/seal.ts";
import type { RequestRecord, UserRecord } from "../ports/records.ts";
import type { Change, Slice } from "../ports/store.ts";
import { personsOf, standing } from "../step/votes.ts";
import { userChange } from "./directory.ts";
import { assessor } from "./satisfiable.ts";

/** Stores a user, audits that, and brings the pending requests that this touches up to date. False if it lost a race. */
export async function saveUser(
  door: Door,
  event: string,
  before: UserRecord | undefined,
  after: UserRecord,
  also: Pick<Change, "reviseItems"> = {},
): Promise<boolean> {
  const { store, executor } = door;
  const { tenant, id: subject, roles, email, disabled, manager, identity } = after;
  // Whoever reads that mailbox can decide as this user, so history must show where it has pointed.
  const details = { event, subject, roles, email, disabled, manager, ...(identity && { identity }) };
  const entry = adminEntry(door.actor, timestamp(door), details, { [rowName("user", subject)]: after });
  if ((await store.commit({ ...userChange(before, after), ...also, history: [entry] })) === "conflict") return false;

  const lost = before && (disabled || before.roles.some((role) => !roles.includes(role)));
  const audience = [
    FLAGGED,
    ...(lost ? [ownName(subject), ...audienceNames({ user: subject, roles: before.roles })] : []),
  ];
  const assess = assessor(store, tenant);
  const affected = (slice: Slice): ReturnType<typeof store.listRequests> =>
    store.listRequests(tenant, { ...slice, status: "pending", audience });
  for await (const record of scan(affected, ({ request }) => request.id)) {
    const { id: requestId, claimedBy } = record.request;
    if (lost && (claimedBy === subject || standing(record.request).flatMap(personsOf).includes(subject))) {
      const lapse = { type: "lapse", requestId, user: subject, roles: disabled ? null : roles } as const;
      // A step that changes the request also judges its flag.
      if ((await executor.submit(addressOf(record), lapse)).requests.length > 0) continue;
    }
    const reason = await assess(record.request);
    if (reason !== record.request.flag) await executor.submit(addressOf(record), { type: "flag", requestId, reason });
  }
  return true;
}

/**
 * Lapses the votes that `saveUser` has not got to, because it is still at work or its process died. The roles of a
 * library's principal are not those of a record, so its vote lapses here only if its user is disabled.
 */
export async function lapseStaleVotes({ store, executor }: Door, record: RequestRecord): Promise<void> {
  for (const vote of standing(record.request)) {
    for (const { user, roles } of vote.onBehalfOf ? [vote, vote.onBehalfOf] : [vote]) {
      const now = await store.getUser(record.tenant, user);
      const hasLostRole = vote.credential !== "library" && roles.some((role) => !now?.roles.includes(role));
      if (!now || !(now.disabled || hasLostRole)) continue;
      const lapse = {
        type: "lapse",
        requestId: record.request.id,
        user,
        roles: now.disabled ? null : now.roles,
      } as const;
      await executor.submit(addressOf(record), lapse);
    }
  }
}
