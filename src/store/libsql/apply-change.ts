import type { Change } from "../../engine/ports/store.ts";
import { putKey, writeUser } from "./accounts.ts";
import type { Connection } from "./connection.ts";
import { putEffect, removeEffect } from "./effects.ts";
import { insertVersion, writeDraft } from "./graphs.ts";
import type { HistoryAppender } from "./history.ts";
import { putFiling } from "./inbox.ts";
import { putItem, removeItem, reviseItem } from "./items.ts";
import { removeRun } from "./remove-run.ts";
import { putRequest } from "./requests.ts";
import { insertReceipt, putCheckpoint, writeRun } from "./runs.ts";

/**
 * Writes a change inside the open transaction. A conflict leaves nothing behind. Any error undoes the whole transaction,
 * so the frequent statements say `OR FAIL`, which spares SQLite a journal for each.
 */
export function applyChange(db: Connection, change: Change, history: HistoryAppender): "committed" | "conflict" {
  if (!writeConditionally(db, change)) return "conflict";
  for (const checkpoint of change.checkpoints ?? []) putCheckpoint(db, checkpoint);
  for (const request of change.requests ?? []) putRequest(db, request);
  for (const filing of change.filings ?? []) putFiling(db, filing);
  for (const id of change.removeEffects ?? []) removeEffect(db, id);
  for (const effect of change.putEffects ?? []) putEffect(db, effect);
  for (const key of change.keys ?? []) putKey(db, key);
  for (const key of change.removeItems ?? []) removeItem(db, key);
  for (const item of change.putItems ?? []) putItem(db, item);
  for (const entry of change.history ?? []) history.append(entry);
  return "committed";
}

/** Each of these writes checks its own condition. Most changes have one, and then there is nothing to undo. */
function writeConditionally(db: Connection, change: Change): boolean {
  const {
    receipts = [],
    runs = [],
    versions = [],
    drafts = [],
    users = [],
    reviseItems = [],
    removeRuns = [],
  } = change;
  const write = (): boolean =>
    receipts.every((receipt) => insertReceipt(db, receipt)) &&
    runs.every(({ record, expectedStep }) => writeRun(db, record, expectedStep)) &&
    versions.every((version) => insertVersion(db, version)) &&
    drafts.every((draft) => writeDraft(db, draft)) &&
    users.every((user) => writeUser(db, user)) &&
    reviseItems.every((item) => reviseItem(db, item)) &&
    removeRuns.every((removal) => removeRun(db, removal));
  const lists = [receipts, runs, versions, drafts, users, reviseItems, removeRuns];
  if (lists.reduce((count, { length }) => count + length, 0) <= 1) return write();
  db.run("SAVEPOINT change");
  const written = write();
  if (!written) db.run("ROLLBACK TO change");
  db.run("RELEASE change");
  return written;
}
