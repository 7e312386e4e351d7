import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import { audienceNames, FLAGGED, ownName } from "../actor.ts";
import { type Door, timestamp } from "../api/door.ts";
import { addressOf } from "../api/runs.ts";
import type { EffectRecord, Item, RequestRecord, UserRecord } from "../ports/records.ts";
import { LEASE_MS } from "../step/dispatch.ts";
import { type Loss, lapseStaleVotes, lossKey, rolesLeft } from "./lapses.ts";
import { assessor } from "./satisfiable.ts";

// A sweep brings the pending requests that a change to a user touches up to date. It is an effect that holds its own
// place in the list. Each batch goes by the users as they are by then, so doing one twice does no harm.

export const REQUESTS_PER_BATCH = 50;

export type Sweeping = Pick<Door, "store" | "clock" | "logger" | "executor">;

/** `audience` finds the requests, and `after` is the id of the last one that has been dealt with. */
type Payload = { user: string; audience: string[]; after: string };

const payloadOf = (sweep: EffectRecord): Payload => sweep.payload as Payload;

/** What to commit with a change to a user. The sweep starts out leased, to whoever makes the change. */
export function newSweep(
  door: Door,
  before: UserRecord | undefined,
  after: UserRecord,
): { sweep: EffectRecord; losses: Item[] } {
  const { tenant, id: user } = after;
  const now = door.clock.now();
  const id = door.newId("sweep", now);
  const hasLost =
    before && (after.disabled ? !before.disabled : before.roles.some((role) => !after.roles.includes(role)));
  const audience = [FLAGGED, ...(hasLost ? [ownName(user), ...audienceNames({ user, roles: before.roles })] : [])];
  const payload: Payload = { user, audience, after: "" };
  const loss: Loss = { at: timestamp(door), roles: rolesLeft(after) };
  return {
    sweep: { id, queue: "people", tenant, rootId: "", runId: "", payload, dueAt: now + LEASE_MS },
    losses: hasLost ? [{ ...lossKey(tenant, user, id), revision: 1, value: loss }] : [],
  };
}

/**
 * Does one batch for some leased sweeps of a tenant, and hands them back. It starts where the hindmost is, so sweeps
 * catch up with each other and then share a pass.
 */
export async function advanceSweeps(parts: Sweeping, tenant: string, sweeps: EffectRecord[]): Promise<void> {
  const { store, clock } = parts;
  const audience = [...new Set(sweeps.flatMap((sweep) => payloadOf(sweep).audience))];
  const [after] = sweeps.map((sweep) => payloadOf(sweep).after).sort();
  const batch = await store.listRequests(tenant, { status: "pending", audience, after, limit: REQUESTS_PER_BATCH });
  await reassess(parts, tenant, batch);
  const reached = batch[REQUESTS_PER_BATCH - 1]?.request.id;
  if (reached === undefined) {
    const removeItems = sweeps.map((sweep) => lossKey(tenant, payloadOf(sweep).user, sweep.id));
    await store.commit({ removeEffects: sweeps.map(({ id }) => id), removeItems });
    return;
  }
  const moved = (sweep: EffectRecord): EffectRecord => {
    const payload = payloadOf(sweep).after < reached ? { ...sweep.payload, after: reached } : sweep.payload;
    return { ...sweep, payload, dueAt: clock.now() };
  };
  await store.commit({ putEffects: sweeps.map(moved) });
}

/** The sweep is on disk, so it is taken up again when its lease ends. */
export function reportSweepFailure({ logger }: Sweeping, error: unknown, requestId?: string): void {
  logger.error({ requestId, error: messageOf(error) }, "could not bring requests up to date with a changed user");
}

/** All at once, so that their commits share a transaction. */
async function reassess(parts: Sweeping, tenant: string, batch: RequestRecord[]): Promise<void> {
  const assess = assessor(parts.store, tenant);
  const update = async (record: RequestRecord): Promise<void> => {
    const { id: requestId, flag, trial } = record.request;
    // A step that changes the request also judges its flag.
    if (trial || (await lapseStaleVotes(parts, record))) return;
    const reason = await assess(record.request);
    if (reason !== flag) await parts.executor.submit(addressOf(record), { type: "flag", requestId, reason });
  };
  for (const [index, result] of (await Promise.allSettled(batch.map(update))).entries()) {
    if (result.status === "fulfilled") continue;
    if (result.reason instanceof CountersignError && result.reason.code === "unavailable") throw result.reason;
    // A run that cannot be stepped must not hold up those behind it.
    reportSweepFailure(parts, result.reason, batch[index]?.request.id);
  }
}
