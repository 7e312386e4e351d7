import { createHmac, hash } from "node:crypto";
import type { JsonObject } from "../../../schemas/json.ts";
import type { Actor } from "../actor.ts";
import type { HistoryEntry, Sealer } from "../ports/records.ts";

/** A seal is `KEY_ID.MAC`: an HMAC of the entry, its position and the seal before it. This is a stored format. */
export function createSealer(key: string): Sealer {
  const id = keyIdOf(key);
  const seal: Sealer = (previousSeal, position, { tenant, runId, step, lastSeq, body }) => {
    const heading = JSON.stringify([previousSeal, position, tenant, runId, step, lastSeq]);
    return `${id}.${createHmac("sha256", key).update(heading).update(body).digest("base64url")}`;
  };
  // Not enumerable, so that no log or dump of a store shows it.
  return Object.defineProperty(seal, "auditKey", { value: key });
}

/** Tells keys apart without giving any away. */
export function keyIdOf(key: string): string {
  return createHmac("sha256", key).update("key id").digest("hex").slice(0, 8);
}

export function rowName(table: "run" | "request" | "version" | "user" | "key" | "delegation", id?: string): string {
  return id === undefined ? table : `${table} ${id}`;
}

/** A store gives a record back with its keys in the order that they had, so they need no sorting. */
export function rowSeal(row: unknown): string {
  return hash("sha256", JSON.stringify(row ?? null)).slice(0, 32);
}

/** The history entry of a change that belongs to no run, with a digest of each row that it wrote. */
export function adminEntry(by: Actor, at: string, event: JsonObject, written: Record<string, unknown>): HistoryEntry {
  const rows = Object.fromEntries(Object.entries(written).map(([name, row]) => [name, rowSeal(row)]));
  const trace = [{ ...event, user: by.user, credential: by.credential }];
  return { tenant: by.tenant, runId: null, step: 0, lastSeq: 0, body: JSON.stringify({ at, trace, rows }) };
}
