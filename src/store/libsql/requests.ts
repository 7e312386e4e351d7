import { requestStatusSchema } from "../../../schemas/approval.ts";
import type { RequestRecord } from "../../engine/ports/records.ts";
import type { RequestFilter } from "../../engine/ports/store.ts";
import { encodeKey, encodeKeys } from "../encoding.ts";
import type { Connection } from "./connection.ts";
import { type Range, readPage } from "./page.ts";

const INDEXED_AS = "SELECT status, lineage, audience FROM requests WHERE tenant = ? AND id = ?";
const PUT = `INSERT INTO requests (tenant, id, status, root_id, lineage, audience, record) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
  ON CONFLICT DO UPDATE SET status = ?3, root_id = ?4, lineage = ?5, audience = ?6, record = ?7`;
const PUT_AUDIENCE = `INSERT INTO audiences (tenant, request_id, status, run_id, name)
  SELECT ?1, ?2, ?3, run.value, name.value FROM json_each(?4) AS run, json_each(?5) AS name WHERE true
  ON CONFLICT DO UPDATE SET status = ?3`;
const REMOVE_AUDIENCE = `DELETE FROM audiences INDEXED BY audiences_by_run WHERE tenant = ? AND request_id = ?
  AND run_id IN (SELECT value FROM json_each(?)) AND name IN (SELECT value FROM json_each(?))`;

const range = (index: string, column: string): string =>
  `SELECT id FROM requests INDEXED BY ${index} WHERE tenant = ? AND ${column} = ? AND id > ? ORDER BY id LIMIT ?`;

const BY_STATUS = range("requests_by_status", "status");
const BY_ROOT = range("requests_by_root", "root_id");
const BY_AUDIENCE = `SELECT DISTINCT request_id FROM audiences INDEXED BY audiences_by_status
  WHERE tenant = ? AND name = ? AND status = ? AND request_id > ? ORDER BY request_id LIMIT ?`;
const LOAD = `SELECT record FROM requests
  WHERE id IN (SELECT value FROM json_each(?1)) AND tenant = ?2 AND (?3 IS NULL OR status = ?3)
    AND (?4 IS NULL OR ?4 IN (SELECT value FROM json_each(lineage)))
    AND (?5 IS NULL OR EXISTS (SELECT 1 FROM json_each(audience) WHERE value IN (SELECT value FROM json_each(?5))))
  ORDER BY id LIMIT ?6`;

export function putRequest(db: Connection, record: RequestRecord): void {
  const { status, runId } = record.request;
  const [tenant, id] = [encodeKey(record.tenant), encodeKey(record.request.id)];
  const [lineage, audience] = [encodeKeys(record.lineage), encodeKeys(record.audience)];
  const [oldStatus, oldLineage, oldAudience] = db.get<[string, string, string]>(INDEXED_AS, tenant, id) ?? [];
  db.run(PUT, tenant, id, status, encodeKey(record.lineage[0] ?? runId), lineage, audience, JSON.stringify(record));
  const hasMoved = lineage !== oldLineage || audience !== oldAudience;
  if (hasMoved && oldLineage && oldAudience) db.run(REMOVE_AUDIENCE, tenant, id, oldLineage, oldAudience);
  if (hasMoved || status !== oldStatus) db.run(PUT_AUDIENCE, tenant, id, status, lineage, audience);
}

export function removeRequest(db: Connection, tenantName: string, requestId: string): void {
  const key = [encodeKey(tenantName), encodeKey(requestId)];
  const [, lineage, audience] = db.get<[string, string, string]>(INDEXED_AS, ...key) ?? [];
  if (lineage && audience) db.run(REMOVE_AUDIENCE, ...key, lineage, audience);
  db.run("DELETE FROM requests WHERE tenant = ? AND id = ?", ...key);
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
