import type { KeyRecord, UserRecord } from "../../engine/ports/records.ts";
import type { Slice } from "../../engine/ports/store.ts";
import { decodeKey, encodeKey } from "../encoding.ts";
import type { Connection } from "./connection.ts";

const INSERT_USER = "INSERT INTO users (tenant, id, revision, record) VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING";
const UPDATE_USER = "UPDATE users SET revision = ?3, record = ?4 WHERE tenant = ?1 AND id = ?2 AND revision = ?3 - 1";
const LIST_USERS = "SELECT record FROM users WHERE tenant = ? AND id > ? ORDER BY id LIMIT ?";
const PUT_KEY = `INSERT INTO api_keys (tenant, id, user_id, hash, record) VALUES (?1, ?2, ?3, ?4, ?5)
  ON CONFLICT (tenant, id) DO UPDATE SET user_id = ?3, hash = ?4, record = ?5`;
const LIST_KEYS = "SELECT record FROM api_keys WHERE tenant = ? AND id > ? ORDER BY id LIMIT ?";
const LIST_KEYS_OF_USER = "SELECT record FROM api_keys WHERE tenant = ? AND user_id = ? AND id > ? ORDER BY id LIMIT ?";
const TENANTS = ["runs", "requests", "versions", "users", "api_keys"]
  .map((table) => `SELECT DISTINCT tenant FROM ${table}`)
  .join(" UNION ");

/** False, having written nothing, if the stored revision is not the one before. */
export function writeUser(db: Connection, user: UserRecord): boolean {
  const sql = user.revision === 1 ? INSERT_USER : UPDATE_USER;
  return db.run(sql, encodeKey(user.tenant), encodeKey(user.id), user.revision, JSON.stringify(user)) === 1;
}

export function getUser(db: Connection, tenant: string, id: string): UserRecord | undefined {
  return db.record("SELECT record FROM users WHERE tenant = ? AND id = ?", encodeKey(tenant), encodeKey(id));
}

export function listUsers(db: Connection, tenant: string, { after = "", limit }: Slice): UserRecord[] {
  return db.records(LIST_USERS, encodeKey(tenant), encodeKey(after), limit);
}

export function putKey(db: Connection, key: KeyRecord): void {
  db.run(PUT_KEY, ...[key.tenant, key.id, key.user, key.hash].map(encodeKey), JSON.stringify(key));
}

export function getKey(db: Connection, tenant: string, id: string): KeyRecord | undefined {
  return db.record("SELECT record FROM api_keys WHERE tenant = ? AND id = ?", encodeKey(tenant), encodeKey(id));
}

export function findKeyByHash(db: Connection, hash: string): KeyRecord | undefined {
  return db.record("SELECT record FROM api_keys WHERE hash = ?", encodeKey(hash));
}

export function listKeys(db: Connection, tenant: string, filter: Slice & { user?: string }): KeyRecord[] {
  const { user, after = "", limit } = filter;
  if (user === undefined) return db.records(LIST_KEYS, encodeKey(tenant), encodeKey(after), limit);
  return db.records(LIST_KEYS_OF_USER, encodeKey(tenant), encodeKey(user), encodeKey(after), limit);
}

export function listTenants(db: Connection): string[] {
  return db.all<[string]>(TENANTS).map(([tenant]) => decodeKey(tenant));
}
