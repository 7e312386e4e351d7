import { requestStatusSchema } from "../../../schemas/approval.ts";
import type { InboxEntry, RequestRecord, RunRecord } from "../../engine/ports/records.ts";
import type { InboxFilter, RequestFilter, RunFilter } from "../../engine/ports/store.ts";
import { decodeKey } from "../encoding.ts";
import { Bindings } from "./bindings.ts";
import type { Query } from "./database.ts";

// What someone may see is a union of index ranges, each cut to the page's length, so that no page scans a table.

export async function records<T>(query: Query, sql: string, parameters: unknown[]): Promise<T[]> {
  return (await query<{ record: string }>(sql, parameters)).map(({ record }) => JSON.parse(record));
}

export function listRuns(query: Query, tenantName: string, filter: RunFilter): Promise<RunRecord[]> {
  const { status, graphId, parentId, key, unresolved, after, visibleTo } = filter;
  const bind = new Bindings();
  const [tenant, limit] = [bind.key(tenantName), bind.value(filter.limit)];
  const cursor = after === undefined ? undefined : bind.key(after);
  const where = [
    `r.tenant = ${tenant}`,
    ...Object.entries({ status, graph_id: graphId, parent_id: parentId, key }).flatMap(([column, value]) =>
      value === undefined ? [] : `r.${column} = ${bind.key(value)}`,
    ),
    ...(unresolved === undefined ? [] : [`r.unresolved = ${Number(unresolved)}`]),
    ...(cursor ? [`r.id < ${cursor}`] : []),
  ].join(" AND ");
  const page = `ORDER BY id DESC LIMIT ${limit}`;
  if (!visibleTo) return records(query, `SELECT record FROM runs r WHERE ${where} ${page}`, bind.values);

  const sources = [
    `SELECT run_id AS id FROM unnest(${bind.keys(visibleTo.audience)}) AS asked (name), LATERAL (
      SELECT DISTINCT a.run_id FROM audiences a JOIN runs r ON r.id = a.run_id
      WHERE a.tenant = ${tenant} AND a.name = asked.name AND ${where} ${cursor ? `AND a.run_id < ${cursor}` : ""}
      ORDER BY a.run_id DESC LIMIT ${limit}) AS offered`,
  ];
  if (visibleTo.requester !== undefined) {
    sources.push(`(SELECT id FROM runs r WHERE ${where} AND requester = ${bind.key(visibleTo.requester)} ${page})`);
  }
  return records(
    query,
    `SELECT record FROM runs WHERE id = ANY(ARRAY(${sources.join(" UNION ")})) ${page}`,
    bind.values,
  );
}

export function listRequests(query: Query, tenantName: string, filter: RequestFilter): Promise<RequestRecord[]> {
  const { status, run, audience } = filter;
  const bind = new Bindings();
  const [tenant, after, limit] = [bind.key(tenantName), bind.key(filter.after ?? ""), bind.value(filter.limit)];
  const where = [`tenant = ${tenant}`, `id > ${after}`];
  if (status) where.push(`status = ${bind.key(status)}`);
  if (run) where.push(`root_id = ${bind.key(run.rootId)}`, `lineage::jsonb ? ${bind.key(run.id)}`);
  if (audience && run) where.push(`audience::jsonb ?| ${bind.keys(audience)}`);
  else if (audience) {
    const statuses = bind.keys(status ? [status] : requestStatusSchema.options);
    where.push(`id = ANY(ARRAY(
      SELECT request_id FROM unnest(${bind.keys(audience)}) AS asked (name), unnest(${statuses}) AS wanted (status), LATERAL (
        SELECT DISTINCT request_id FROM audiences a
        WHERE a.tenant = ${tenant} AND a.name = asked.name AND a.status = wanted.status AND request_id > ${after}
        ORDER BY request_id LIMIT ${limit}) AS offered))`);
  }
  return records(
    query,
    `SELECT record FROM requests WHERE ${where.join(" AND ")} ORDER BY id LIMIT ${limit}`,
    bind.values,
  );
}

export async function listInbox(query: Query, tenantName: string, filter: InboxFilter): Promise<InboxEntry[]> {
  if (filter.queues.length === 0) return [];
  const bind = new Bindings();
  const [tenant, after, limit] = [bind.key(tenantName), bind.key(filter.after ?? ""), bind.value(filter.limit)];
  const hasWords = filter.words.map((word) => `AND strpos(text, ${bind.key(word)}) > 0`).join(" ");
  const sources = filter.queues.map(
    ({ name, readers }) => `(SELECT rank, request_id FROM inbox
      WHERE tenant = ${tenant} AND queue = ${bind.key(name)} AND rank > ${after} ${hasWords}
        AND NOT excluded::jsonb ?| ${bind.keys(readers)} ORDER BY rank LIMIT ${limit})`,
  );
  const rows = await query<{ rank: string; id: string }>(
    `SELECT max(rank) AS rank, request_id AS id FROM (${sources.join(" UNION ALL ")}) AS offered
      GROUP BY request_id ORDER BY 1 LIMIT ${limit}`,
    bind.values,
  );
  return rows.map(({ rank, id }) => ({ requestId: decodeKey(id), rank: decodeKey(rank) }));
}
