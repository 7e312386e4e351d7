import { type Door, timestamp } from "../api/door.ts";
import { adminEntry, rowName } from "../audit/seal.ts";
import type { UserRecord } from "../ports/records.ts";
import type { Change } from "../ports/store.ts";
import { userChange } from "./directory.ts";
import { advanceSweeps, newSweep, reportSweepFailure } from "./sweeps.ts";

/**
 * Stores a user and audits that. The same commit records a sweep of the pending requests that this touches, whose first
 * batch is done here and the rest by a worker. False if it lost a race.
 */
export async function saveUser(
  door: Door,
  event: string,
  before: UserRecord | undefined,
  after: UserRecord,
  also: Pick<Change, "reviseItems"> = {},
): Promise<boolean> {
  const { id: subject, roles, email, disabled, manager, identity } = after;
  // Whoever reads that mailbox can decide as this user, so history must show where it has pointed.
  const details = { event, subject, roles, email, disabled, manager, ...(identity && { identity }) };
  const entry = adminEntry(door.actor, timestamp(door), details, { [rowName("user", subject)]: after });
  const { putItems = [], ...user } = userChange(before, after);
  const { sweep, losses } = newSweep(door, before, after);
  const change = { ...user, ...also, putItems: [...putItems, ...losses], putEffects: [sweep], history: [entry] };
  if ((await door.store.commit(change)) === "conflict") return false;
  await advanceSweeps(door, after.tenant, [sweep]).catch((error) => reportSweepFailure(door, error));
  return true;
}
