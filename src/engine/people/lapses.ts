import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { Door } from "../api/door.ts";
import { addressOf } from "../api/runs.ts";
import { scan } from "../audit/scan.ts";
import type { Item, ItemKey, RequestRecord, UserRecord } from "../ports/records.ts";
import type { Slice, Store } from "../ports/store.ts";
import type { Lapse } from "../step/command.ts";
import { standing } from "../step/votes.ts";

const LOSS = "loss of rights";

/** What a user was left with at one time: `roles` is null if they were disabled. */
export type Loss = { at: string; roles: string[] | null };

/** A loss is kept until its sweep is over, since the user's record forgets it once the rights are given back. */
export function lossKey(tenant: string, user: string, sweepId: string): ItemKey {
  return { tenant, kind: LOSS, id: JSON.stringify(user) + sweepId };
}

export function rolesLeft({ disabled, roles }: UserRecord): Loss["roles"] {
  return disabled ? null : roles;
}

/**
 * Ends the votes and the claim on a request of those who have lost the right to them, and says whether that changed it.
 * A decision does this first, so that no such vote counts while a sweep is still on its way.
 */
export async function lapseStaleVotes(
  { store, executor }: Pick<Door, "store" | "executor">,
  record: RequestRecord,
): Promise<boolean> {
  const lapses = record.request.trial ? [] : await lapsesOf(store, record.tenant, record.request);
  const outcomes = await Promise.all(lapses.map((lapse) => executor.submit(addressOf(record), lapse)));
  return outcomes.some(({ requests }) => requests.length > 0);
}

async function lapsesOf(store: Store, tenant: string, request: ApprovalRequest): Promise<Lapse[]> {
  const { id: requestId, claimedBy } = request;
  const votes = standing(request).flatMap((vote) => (vote.onBehalfOf ? [vote, { ...vote, ...vote.onBehalfOf }] : vote));
  const lapses: Lapse[] = [];
  for (const user of new Set([...votes.map((vote) => vote.user), ...(claimedBy === null ? [] : [claimedBy])])) {
    const now = await store.getUser(tenant, user);
    if (!now) continue;
    // The roles of a library's principal are not those of a record, so only a loss says that it has lost any.
    const hasLostRole = votes.some(
      (vote) =>
        vote.user === user && vote.credential !== "library" && vote.roles.some((role) => !now.roles.includes(role)),
    );
    if (now.disabled || hasLostRole) lapses.push({ type: "lapse", requestId, user, roles: rolesLeft(now) });
    const read = (slice: Slice): Promise<Item[]> =>
      store.listItems(tenant, LOSS, { ...slice, prefix: JSON.stringify(user) });
    for await (const { value } of scan(read, ({ id }) => id)) {
      const { at, roles } = value as Loss;
      // Clocks differ between machines, so the time is asked only where a later vote could be a rightful one.
      const hasGained = !now.disabled && (!roles || now.roles.some((role) => !roles.includes(role)));
      lapses.push({ type: "lapse", requestId, user, roles, ...(hasGained && { castBy: at }) });
    }
  }
  return lapses;
}
