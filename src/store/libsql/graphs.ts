import type { VersionSummary } from "../../../schemas/graph.ts";
import type { DraftRecord, VersionRecord } from "../../engine/ports/records.ts";
import type { Slice } from "../../engine/ports/store.ts";
import { encodeKey } from "../encoding.ts";
import type { Connection } from "./connection.ts";

const INSERT_VERSION = `INSERT INTO versions (tenant, id, version, summary, record) VALUES (?, ?, ?, ?, ?)
  ON CONFLICT DO NOTHING`;
const CURRENT =
  "SELECT version FROM versions WHERE tenant = ? AND id = ? AND version > 0 ORDER BY version DESC LIMIT 1";
const GET_VERSION = "SELECT record FROM versions WHERE tenant = ? AND id = ? AND version = ?";
const LIST_GRAPHS = `SELECT summary FROM
  (SELECT id, max(version) AS version FROM versions WHERE tenant = ?1 AND id > ?2 AND version > 0 GROUP BY id ORDER BY id LIMIT ?3)
  CROSS JOIN versions USING (id, version) WHERE tenant = ?1 ORDER BY id`;
const LIST_VERSIONS = `SELECT summary FROM versions WHERE tenant = ? AND id = ? AND version > 0 AND version < ?
  ORDER BY version DESC LIMIT ?`;
const INSERT_DRAFT = `INSERT INTO drafts (tenant, id, revision, summary, record) VALUES (?, ?, ?, ?, ?)
  ON CONFLICT DO NOTHING`;
const UPDATE_DRAFT = `UPDATE drafts SET revision = ?3, summary = ?4, record = ?5
  WHERE tenant = ?1 AND id = ?2 AND revision = ?3 - 1`;
const LIST_DRAFTS = "SELECT summary FROM drafts WHERE tenant = ? AND id > ? ORDER BY id LIMIT ?";

export function insertVersion(db: Connection, record: VersionRecord): boolean {
  const { tenant, graph: _graph, pins: _pins, profiles: _profiles, ...summary } = record;
  const row = [
    encodeKey(tenant),
    encodeKey(record.id),
    record.version,
    JSON.stringify(summary),
    JSON.stringify(record),
  ];
  return db.run(INSERT_VERSION, ...row) === 1;
}

export function currentVersion(db: Connection, tenant: string, id: string): number | undefined {
  return db.get<[number]>(CURRENT, encodeKey(tenant), encodeKey(id))?.[0];
}

export function getVersion(db: Connection, tenant: string, id: string, version?: number): VersionRecord | undefined {
  return db.record(GET_VERSION, encodeKey(tenant), encodeKey(id), version ?? currentVersion(db, tenant, id) ?? null);
}

export function listGraphs(db: Connection, tenant: string, { after = "", limit }: Slice): VersionSummary[] {
  return db.records(LIST_GRAPHS, encodeKey(tenant), encodeKey(after), limit);
}

export function listVersions(db: Connection, tenant: string, id: string, slice: Slice<number>): VersionSummary[] {
  const { after = Number.MAX_SAFE_INTEGER, limit } = slice;
  return db.records(LIST_VERSIONS, encodeKey(tenant), encodeKey(id), after, limit);
}

/** False, having written nothing, if the stored revision is not the one before. */
export function writeDraft(db: Connection, draft: DraftRecord): boolean {
  const { graph: _graph, ...summary } = draft;
  const row = [
    encodeKey(draft.tenant),
    encodeKey(draft.id),
    draft.revision,
    JSON.stringify(summary),
    JSON.stringify(draft),
  ];
  return db.run(draft.revision === 1 ? INSERT_DRAFT : UPDATE_DRAFT, ...row) === 1;
}

export function getDraft(db: Connection, tenant: string, id: string): DraftRecord | undefined {
  return db.record("SELECT record FROM drafts WHERE tenant = ? AND id = ?", encodeKey(tenant), encodeKey(id));
}

export function listDrafts(db: Connection, tenant: string, { after = "", limit }: Slice): Omit<DraftRecord, "graph">[] {
  return db.records(LIST_DRAFTS, encodeKey(tenant), encodeKey(after), limit);
}
