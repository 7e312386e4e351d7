import type { Checkpoint, HistoryEntry, SealedEntry } from "../../engine/ports/records.ts";
import type { Slice, Store } from "../../engine/ports/store.ts";
import { AFTER_ALL_KEYS, decodeKey, encodeKey } from "../encoding.ts";
import { HEAD } from "./apply-changes.ts";
import type { Query } from "./database.ts";
import { listInbox, listRequests, listRuns, records } from "./lists.ts";

type Reads = Pick<
  Store,
  Extract<keyof Store, `${"get" | "list"}${string}`> | "currentVersion" | "findKeyByHash" | "scanHistory" | "lastSeal"
>;

const BY_ID = "WHERE tenant = $1 AND id = $2";
const AFTER_ID = "WHERE tenant = $1 AND id > $2 ORDER BY id LIMIT $3";
const CURRENT = `FROM versions ${BY_ID} AND version > 0 ORDER BY version DESC LIMIT 1`;
const GRAPHS = `SELECT DISTINCT ON (id) summary AS record FROM versions
  WHERE tenant = $1 AND id > $2 AND version > 0 ORDER BY id, version DESC LIMIT $3`;
const VERSIONS = `SELECT summary AS record FROM versions ${BY_ID} AND version > 0 AND version < $3 ORDER BY version DESC LIMIT $4`;
const KEYS_OF_USER = "SELECT record FROM api_keys WHERE tenant = $1 AND user_id = $2 AND id > $3 ORDER BY id LIMIT $4";
const ITEMS = `SELECT record FROM items WHERE tenant = $1 AND kind = $2
  AND id >= $3 AND id < $3 || '${AFTER_ALL_KEYS}' AND ($4::text IS NULL OR id > $4) ORDER BY id LIMIT $5`;
const CHECKPOINT = `SELECT c.step, body FROM checkpoints c JOIN runs ON id = run_id ${BY_ID}`;
const OF_RUN = 'SELECT step, last_seq AS "lastSeq", body FROM history WHERE tenant = $1 AND run_id = $2';
const STEPS = `${OF_RUN} AND step > $3 ORDER BY step LIMIT $4`;
/** `last_seq` never falls as `step` rises, so a follower's place is found from the end. */
const STEPS_AFTER_SEQ = `${OF_RUN} AND last_seq > $3
  AND step > coalesce((SELECT step FROM history WHERE run_id = $2 AND last_seq <= $3 ORDER BY step DESC LIMIT 1), -1)
  ORDER BY step LIMIT $4`;
const SCAN = `SELECT position, seal, tenant, run_id AS "runId", step, last_seq AS "lastSeq", body FROM history
  WHERE position > $1 ORDER BY position LIMIT $2`;
const TENANTS = ["runs", "requests", "versions", "users", "api_keys"]
  .map((table) => `SELECT DISTINCT tenant FROM ${table}`)
  .join(" UNION ");

type Parameter = string | number | null;

export function readsOver(query: Query): Reads {
  const encoded = (parameters: Parameter[]): Parameter[] =>
    parameters.map((value) => (typeof value === "string" ? encodeKey(value) : value));
  const rows = <T>(sql: string, ...parameters: Parameter[]): Promise<T[]> => query(sql, encoded(parameters));
  const all = <T>(sql: string, ...parameters: Parameter[]): Promise<T[]> => records(query, sql, encoded(parameters));
  const one = async <T>(sql: string, ...parameters: Parameter[]): Promise<T | undefined> =>
    (await all<T>(sql, ...parameters))[0];
  const byId =
    (table: string) =>
    <T>(tenant: string, id: string): Promise<T | undefined> =>
      one(`SELECT record FROM ${table} ${BY_ID}`, tenant, id);
  const page =
    (sql: string) =>
    <T>(tenant: string, { after = "", limit }: Slice): Promise<T[]> =>
      all(sql, tenant, after, limit);
  const steps =
    (sql: string) =>
    async (tenant: string, runId: string, { after = -1, limit }: Slice<number>): Promise<HistoryEntry[]> =>
      (await rows<HistoryEntry>(sql, tenant, runId, after, limit)).map((row) => ({ ...row, tenant, runId }));

  return {
    getRun: byId("runs"),
    listRuns: (tenant, filter) => listRuns(query, tenant, filter),
    async getCheckpoint(tenant, runId) {
      const [row] = await rows<Checkpoint>(CHECKPOINT, tenant, runId);
      return row && { ...row, runId };
    },
    listSteps: steps(STEPS),
    listStepsAfterSeq: steps(STEPS_AFTER_SEQ),
    getReceipt: (tenant, key) => one("SELECT record FROM receipts WHERE tenant = $1 AND key = $2", tenant, key),
    getRequest: byId("requests"),
    listRequests: (tenant, filter) => listRequests(query, tenant, filter),
    listInbox: (tenant, filter) => listInbox(query, tenant, filter),

    getVersion: (tenant, id, version) =>
      version === undefined
        ? one(`SELECT record ${CURRENT}`, tenant, id)
        : one(`SELECT record FROM versions ${BY_ID} AND version = $3`, tenant, id, version),
    currentVersion: async (tenant, id) =>
      (await rows<{ version: number }>(`SELECT version ${CURRENT}`, tenant, id))[0]?.version,
    listGraphs: page(GRAPHS),
    listVersions: (tenant, id, { after = Number.MAX_SAFE_INTEGER, limit }) => all(VERSIONS, tenant, id, after, limit),
    getDraft: byId("drafts"),
    listDrafts: page(`SELECT summary AS record FROM drafts ${AFTER_ID}`),

    getUser: byId("users"),
    listUsers: page(`SELECT record FROM users ${AFTER_ID}`),
    getKey: byId("api_keys"),
    findKeyByHash: (hash) => one("SELECT record FROM api_keys WHERE hash = $1", hash),
    listKeys: (tenant, { user, after = "", limit }) =>
      user === undefined
        ? all(`SELECT record FROM api_keys ${AFTER_ID}`, tenant, after, limit)
        : all(KEYS_OF_USER, tenant, user, after, limit),

    getItem: ({ tenant, kind, id }) => one(`SELECT record FROM items ${BY_ID} AND kind = $3`, tenant, id, kind),
    listItems: (tenant, kind, { prefix = "", after, limit }) => all(ITEMS, tenant, kind, prefix, after ?? null, limit),

    scanHistory: async ({ after = 0, limit }) =>
      (await rows<SealedEntry>(SCAN, after, limit)).map((row) => ({
        ...row,
        tenant: decodeKey(row.tenant),
        runId: row.runId === null ? null : decodeKey(row.runId),
      })),
    lastSeal: async () => (await rows<{ seal: string }>(HEAD))[0]?.seal,
    listTenants: async () =>
      (await rows<{ tenant: string }>(`${TENANTS} ORDER BY 1`)).map(({ tenant }) => decodeKey(tenant)),
  };
}
