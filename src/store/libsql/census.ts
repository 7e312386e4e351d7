import type { Census, Queue, RequestRecord } from "../../engine/ports/records.ts";
import type { Connection, Parameter } from "./connection.ts";

/** The indexes start with the tenant. This hops from each to the next, so that finished rows are never read. */
const withStatus = (
  table: string,
): string => `FROM ${table} INDEXED BY ${table}_by_status WHERE status = ? AND tenant IN (
  WITH RECURSIVE tenants (name) AS (
    SELECT min(tenant) FROM ${table}
    UNION ALL SELECT (SELECT min(tenant) FROM ${table} WHERE tenant > name) FROM tenants WHERE name IS NOT NULL)
  SELECT name FROM tenants)`;
const OLDEST = `SELECT record FROM requests WHERE (tenant, id) = (SELECT tenant, min(id) ${withStatus("requests")})`;

export function takeCensus(db: Connection, now: number): Census {
  const count = (from: string, ...parameters: Parameter[]): number =>
    db.get<[number]>(`SELECT count(*) ${from}`, ...parameters)?.[0] ?? 0;
  const runs = (status: string): number => count(withStatus("runs"), status);
  const due = (queue: Queue): number => count("FROM effects WHERE queue = ? AND due_at <= ?", queue, now);
  return {
    runs: { running: runs("running"), paused: runs("paused"), failed: runs("failed") },
    unresolvedRuns: count("FROM runs INDEXED BY runs_unresolved WHERE unresolved = 1"),
    pendingRequests: count(withStatus("requests"), "pending"),
    oldestPendingAt: db.record<RequestRecord>(OLDEST, "pending")?.request.createdAt,
    dueEffects: { runs: due("runs"), notices: due("notices"), people: due("people") },
  };
}
