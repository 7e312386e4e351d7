import { runStatusSchema } from "../../../schemas/run.ts";
import type { RunRecord } from "../../engine/ports/records.ts";
import type { RunFilter } from "../../engine/ports/store.ts";
import { AFTER_ALL_KEYS, encodeKey, encodeKeys } from "../encoding.ts";
import type { Connection } from "./connection.ts";
import { type Range, readPage } from "./page.ts";

const range = (index: string, condition: string): string =>
  `SELECT id FROM runs INDEXED BY ${index} WHERE tenant = ? AND ${condition} AND id < ? ORDER BY id DESC LIMIT ?`;

const BY_STATUS = range("runs_by_status", "status = ?");
const BY_GRAPH = range("runs_by_graph", "graph_id = ? AND status = ?");
const BY_REQUESTER = range("runs_by_requester", "requester = ? AND status = ?");
const BY_PARENT = range("runs_by_parent", "parent_id = ?");
const BY_KEY = range("runs_by_key", "key = ?");
const UNRESOLVED = range("runs_unresolved", "unresolved = 1");
const BY_AUDIENCE = `SELECT DISTINCT run_id FROM audiences INDEXED BY audiences_by_run
  WHERE tenant = ? AND name = ? AND run_id < ? ORDER BY run_id DESC LIMIT ?`;
const LOAD = `SELECT record FROM json_each(?1) AS offered CROSS JOIN runs ON runs.id = offered.value
  WHERE tenant = ?2 AND (?3 IS NULL OR status = ?3) AND (?4 IS NULL OR graph_id = ?4)
    AND (?5 IS NULL OR parent_id = ?5) AND (?6 IS NULL OR unresolved = ?6) AND (?9 IS NULL OR runs.key = ?9)
    AND (?8 IS NULL OR requester = ?7 OR EXISTS (
      SELECT 1 FROM audiences INDEXED BY audiences_by_run
      WHERE audiences.tenant = ?2 AND name IN (SELECT value FROM json_each(?8)) AND run_id = runs.id))
  ORDER BY offered.rowid LIMIT ?10`;

export function listRuns(db: Connection, tenantName: string, filter: RunFilter): RunRecord[] {
  const { visibleTo } = filter;
  const tenant = encodeKey(tenantName);
  const [graphId = null, parentId = null, key = null, requester = null] = [
    filter.graphId,
    filter.parentId,
    filter.key,
    visibleTo?.requester,
  ].map((text) => (text === undefined ? null : encodeKey(text)));
  const statuses = filter.status ? [filter.status] : runStatusSchema.options;
  const inEachStatus = (...start: Range): Range[] => statuses.map((status) => [...start, status]);

  const sources: Range[][] = [];
  if (key !== null) sources.push([[BY_KEY, tenant, key]]);
  if (filter.unresolved) sources.push([[UNRESOLVED, tenant]]);
  if (parentId !== null) sources.push([[BY_PARENT, tenant, parentId]]);
  if (visibleTo) {
    const own = requester === null ? [] : inEachStatus(BY_REQUESTER, tenant, requester);
    sources.push([...own, ...visibleTo.audience.map((name): Range => [BY_AUDIENCE, tenant, encodeKey(name)])]);
  }
  if (graphId !== null) sources.push(inEachStatus(BY_GRAPH, tenant, graphId));
  else if (filter.status || sources.length === 0) sources.push(inEachStatus(BY_STATUS, tenant));

  const unresolved = filter.unresolved === undefined ? null : Number(filter.unresolved);
  const audience = visibleTo ? encodeKeys(visibleTo.audience) : null;
  const conditions = [tenant, filter.status ?? null, graphId, parentId, unresolved, requester, audience, key];
  return readPage(db, {
    sources,
    descending: true,
    cursor: filter.after === undefined ? AFTER_ALL_KEYS : encodeKey(filter.after),
    limit: filter.limit,
    load: (ids, limit) => db.records<RunRecord>(LOAD, ids, ...conditions, limit),
  });
}
