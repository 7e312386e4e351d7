import type { Census, RequestRecord } from "../../engine/ports/records.ts";
import type { Query } from "./database.ts";
import { IS_WAITING, JOBS } from "./jobs.ts";
import { records } from "./lists.ts";

const COUNTS = `SELECT
  (SELECT count(*) FROM runs WHERE status = 'running') AS running,
  (SELECT count(*) FROM runs WHERE status = 'paused') AS paused,
  (SELECT count(*) FROM runs WHERE status = 'failed') AS failed,
  (SELECT count(*) FROM runs WHERE unresolved = 1) AS unresolved,
  (SELECT count(*) FROM requests WHERE status = 'pending') AS pending,
  (SELECT count(*) FROM ${JOBS} WHERE name = 'runs' AND ${IS_WAITING} AND start_after <= $1) AS "dueRuns",
  (SELECT count(*) FROM ${JOBS} WHERE name = 'notices' AND ${IS_WAITING} AND start_after <= $1) AS "dueNotices",
  (SELECT count(*) FROM ${JOBS} WHERE name = 'people' AND ${IS_WAITING} AND start_after <= $1) AS "duePeople"`;
const OLDEST = "SELECT record FROM requests WHERE status = 'pending' ORDER BY id LIMIT 1";

export async function takeCensus(query: Query, now: number): Promise<Census> {
  const [counts] = await query(COUNTS, [new Date(now).toISOString()]);
  const [oldest] = await records<RequestRecord>(query, OLDEST, []);
  const count = (name: string): number => Number(counts?.[name]);
  return {
    runs: { running: count("running"), paused: count("paused"), failed: count("failed") },
    unresolvedRuns: count("unresolved"),
    pendingRequests: count("pending"),
    oldestPendingAt: oldest?.request.createdAt,
    dueEffects: { runs: count("dueRuns"), notices: count("dueNotices"), people: count("duePeople") },
  };
}
