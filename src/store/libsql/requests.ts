import { requestStatusSchema } from "../../../schemas/approval.ts";
import type { RequestRecord } from "../../engine/ports/records.ts";
import type { RequestFilter } from "../../engine/ports/store.ts";
import { encodeKey, encodeKeys } from "../encoding.ts";
import type { Connection } from "./connection.ts";
import { type Range, readPage } from "./page.ts";

const INDEXED_AS = "SELECT status, lineage, audience FROM requests WHERE tenant = ? AND id = ?";
const PUT = `INSERT OR FAIL INTO requests (tenant, id, status, root_id, lineage, audience, record)
  VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
  ON CONFLICT DO UPDATE SET status = ?3, root_id = ?4, lineage = ?5, audience = ?6, record = ?7`;
const UPDATE_IN_PLACE = "UPDATE OR FAIL requests SET status = ?3, record = ?4 WHERE tenant = ?1 AND id = ?2";
const AUDIENCE = "tenant = ?1 AND request_id = ?2 AND run_id = ?3 AND name = ?4";
const ADD_AUDIENCE = "INSERT OR FAIL INTO audiences (tenant, request_id, run_id, name, status) VALUES (?, ?, ?, ?, ?)";
const UPDATE_AUDIENCE = `UPDATE OR FAIL audiences SET status = ?5 WHERE ${AUDIENCE}`;
const REMOVE_AUDIENCE = `DELETE FROM audiences WHERE ${AUDIENCE}`;

const range = (index: string, column: string): string =>
  `SELECT id FROM requests INDEXED BY ${index} WHERE tenant = ? AND ${column} = ? AND id > ? ORDER BY id LIMIT ?`;

const BY_STATUS = range("requests_by_status", "status");
const BY_ROOT = range("requests_by_root", "root_id");
const BY_AUDIENCE = `SELECT DISTINCT request_id FROM audiences INDEXED BY audiences_by_status
  WHERE tenant = ? AND name = ? AND status = ? AND request_id > ? ORDER BY request_id LIMIT ?`;
const LOAD = `SELECT record FROM json_each(?1) AS offered CROSS JOIN requests ON tenant = ?2 AND requests.id = offered.value
  WHERE (?3 IS NULL OR status = ?3)
    AND (?4 IS NULL OR EXISTS (SELECT 1 FROM json_each(lineage) WHERE value = ?4))
    AND (?5 IS NULL OR EXISTS (SELECT 1 FROM json_each(audience) AS named JOIN json_each(?5) USING (value)))
  ORDER BY offered.rowid LIMIT ?6`;

export function putRequest(db: Connection, record: RequestRecord): void {
  const { status, runId } = record.request;
  const key = [encodeKey(record.tenant), encodeKey(record.request.id)];
  const [lineage, audience] = [encodeKeys(record.lineage), encodeKeys(record.audience)];
  const [oldStatus, oldLineage = "[]", oldAudience = "[]"] = db.get<[string, string, string]>(INDEXED_AS, ...key) ?? [];
  if (oldStatus && lineage === oldLineage && audience === oldAudience) {
    db.run(UPDATE_IN_PLACE, ...key, status, JSON.stringify(record));
    if (status !== oldStatus)
      for (const row of pairs(lineage, audience)) db.run(UPDATE_AUDIENCE, ...key, ...row, status);
    return;
  }
  db.run(PUT, ...key, status, encodeKey(record.lineage[0] ?? runId), lineage, audience, JSON.stringify(record));
  for (const row of pairs(oldLineage, oldAudience)) db.run(REMOVE_AUDIENCE, ...key, ...row);
  for (const row of pairs(lineage, audience)) db.run(ADD_AUDIENCE, ...key, ...row, status);
}

export function removeRequest(db: Connection, tenantName: string, requestId: string): void {
  const key = [encodeKey(tenantName), encodeKey(requestId)];
  const [, lineage = "[]", audience = "[]"] = db.get<[string, string, string]>(INDEXED_AS, ...key) ?? [];
  for (const row of pairs(lineage, audience)) db.run(REMOVE_AUDIENCE, ...key, ...row);
  db.run("DELETE FROM requests WHERE tenant = ? AND id = ?", ...key);
}

/** Each run with each name, from the columns that list them. */
function pairs(lineage: string, audience: string): string[][] {
  const names: string[] = JSON.parse(audience);
  return (JSON.parse(lineage) as string[]).flatMap((runId) => names.map((name) => [runId, name]));
}

export function getRequest(db: Connection, tenant: string, id: string): RequestRecord | undefined {
  return db.record("SELECT record FROM requests WHERE tenant = ? AND id = ?", encodeKey(tenant), encodeKey(id));
}

export function listRequests(db: Connection, tenantName: string, filter: RequestFilter): RequestRecord[] {
  const { run, audience, status } = filter;
  const tenant = encodeKey(tenantName);
  const statuses = status ? [status] : requestStatusSchema.options;
  const inEachStatus = (...start: Range): Range[] => statuses.map((each) => [...start, each]);

  const sources: Range[][] = [];
  if (run) sources.push([[BY_ROOT, tenant, encodeKey(run.rootId)]]);
  if (audience) sources.push(audience.flatMap((name) => inEachStatus(BY_AUDIENCE, tenant, encodeKey(name))));
  else if (status || !run) sources.push(inEachStatus(BY_STATUS, tenant));

  const conditions = [tenant, status ?? null, run ? encodeKey(run.id) : null, audience ? encodeKeys(audience) : null];
  return readPage(db, {
    sources,
    descending: false,
    cursor: encodeKey(filter.after ?? ""),
    limit: filter.limit,
    load: (ids, limit) => db.records<RequestRecord>(LOAD, ids, ...conditions, limit),
  });
}
