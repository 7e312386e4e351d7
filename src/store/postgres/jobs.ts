import { createHash } from "node:crypto";
import PgBoss from "pg-boss";
import { type EffectRecord, QUEUES, type Queue } from "../../engine/ports/records.ts";
import type { Change } from "../../engine/ports/store.ts";
import type { Query } from "./database.ts";

// Effects are pg-boss jobs. Its retries, expiry and archiving are off: only a step may decide that a call is made again.
// Its API can neither renew a lease nor tell when the next job is due, so those go to its job table directly.

export const SCHEMA = "countersign_jobs";
export const JOBS = `${SCHEMA}.job`;
/** Spelt as in pg-boss's index. */
export const IS_WAITING = "state < 'active'";
export const DUE_AT = "(extract(epoch FROM start_after) * 1000)::bigint";

const AMONG = `name IN (${QUEUES.map((queue) => `'${queue}'`)}) AND id = ANY($1::uuid[])`;
const REMOVE = `DELETE FROM ${JOBS} WHERE ${AMONG}`;
const FIND = `SELECT id FROM ${JOBS} WHERE ${AMONG}`;
/** A locked job is being removed, replaced or leased, any of which overrules this. Waiting for it could deadlock. */
const MOVE = `UPDATE ${JOBS} SET state = 'created', started_on = NULL, start_after = $2
  WHERE ${AMONG} AND id IN (${FIND} FOR UPDATE SKIP LOCKED)`;
const NEXT = `SELECT ${DUE_AT} AS due FROM ${JOBS} WHERE name = $1 AND ${IS_WAITING} ORDER BY start_after LIMIT 1`;
/** pg-boss goes by the server's clock and by age. The engine goes by its own clock and by due time. */
const FETCH_EDITS: [string, string][] = [
  ["start_after < now()", "start_after <= $3"],
  ["ORDER BY created_on, id", "ORDER BY start_after"],
];

const on = (query: Query): PgBoss.Db => ({ executeSql: async (sql, values) => ({ rows: await query(sql, values) }) });
const bossOn = (db: PgBoss.Db): PgBoss => new PgBoss({ db, schema: SCHEMA, supervise: false, schedule: false });
const timestamp = (ms: number): string => new Date(ms).toISOString();
/** Every call names the transaction that it is part of. */
const boss = bossOn({ executeSql: () => Promise.reject(new Error("pg-boss was called outside a transaction")) });

function jobIdOf(effectId: string): string {
  const hex = createHash("sha256").update(effectId, "utf16le").digest("hex");
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5");
}

/** Creates or upgrades pg-boss's tables and the queues. */
export async function installJobs(query: Query): Promise<void> {
  const installer = await bossOn(on(query)).start();
  try {
    for (const queue of QUEUES) await installer.createQueue(queue, { name: queue, retryLimit: 0 });
  } finally {
    await installer.stop({ graceful: false });
  }
}

/** In the transaction of the changes, and as if they came one after another. */
export async function writeEffects(query: Query, changes: Change[]): Promise<void> {
  const latest = new Map<string, EffectRecord | undefined>();
  for (const { removeEffects = [], putEffects = [] } of changes) {
    for (const id of removeEffects) latest.set(id, undefined);
    for (const effect of putEffects) latest.set(effect.id, effect);
  }
  if (latest.size === 0) return;
  await query(REMOVE, [[...latest.keys()].map(jobIdOf)]);
  const jobs = [...latest.values()].flatMap((effect) => (effect ? jobOf(effect) : []));
  if (jobs.length > 0) await boss.insert(jobs, { db: on(query) });
}

function jobOf({ dueAt, ...effect }: EffectRecord): PgBoss.JobInsert {
  const data = { record: JSON.stringify(effect) };
  return { id: jobIdOf(effect.id), name: effect.queue, startAfter: timestamp(dueAt), data };
}

/** Inside a transaction. A leased job waits again until the lease's end, so a dead worker's jobs simply fall due. */
export async function leaseEffects(
  query: Query,
  queue: Queue,
  now: number,
  until: number,
  limit: number,
): Promise<EffectRecord[]> {
  let fetched: Promise<unknown[]> = Promise.resolve([]);
  const fetchDue = async (sql: string, values: unknown[]): Promise<unknown[]> => {
    if (FETCH_EDITS.some(([text]) => !sql.includes(text))) throw new Error("This version of pg-boss is not supported");
    return query(
      FETCH_EDITS.reduce((edited, [text, edit]) => edited.replace(text, () => edit), sql),
      [...values, timestamp(now)],
    );
  };
  const executeSql = async (sql: string, values: unknown[]): Promise<{ rows: unknown[] }> => {
    fetched = fetchDue(sql, values);
    return { rows: await fetched };
  };
  const options = { db: { executeSql }, batchSize: limit, priority: false, includeMetadata: true as const };
  const jobs = await boss.fetch<{ record: string }>(queue, options);
  // `fetch` reports any failure as an empty queue.
  await fetched;
  if (jobs.length > 0) await query(MOVE, [jobs.map(({ id }) => id), timestamp(until)]);
  return jobs
    .sort((a, b) => a.startAfter.getTime() - b.startAfter.getTime())
    .map(({ data }) => ({ ...JSON.parse(data.record), dueAt: until }));
}

export async function renewEffects(query: Query, ids: string[], until: number): Promise<void> {
  if (ids.length > 0) await query(MOVE, [ids.map(jobIdOf), timestamp(until)]);
}

export async function findEffects(query: Query, ids: string[]): Promise<string[]> {
  const asked = new Map(ids.map((id) => [jobIdOf(id), id]));
  return (await query<{ id: string }>(FIND, [[...asked.keys()]])).flatMap(({ id }) => asked.get(id) ?? []);
}

export async function nextDueAt(query: Query, queue: Queue): Promise<number | undefined> {
  return (await query<{ due: number }>(NEXT, [queue]))[0]?.due;
}
