import type { Sealer } from "../../engine/ports/records.ts";
import type { Store } from "../../engine/ports/store.ts";
import { findKeyByHash, getKey, getUser, listKeys, listTenants, listUsers } from "./accounts.ts";
import { takeCensus } from "./census.ts";
import type { Connection } from "./connection.ts";
import { findEffects, nextDueAt } from "./effects.ts";
import { retryWhileBusy } from "./failure.ts";
import { currentVersion, getDraft, getVersion, listDrafts, listGraphs, listVersions } from "./graphs.ts";
import { lastSeal, listSteps, listStepsAfterSeq, scanHistory } from "./history.ts";
import { listInbox } from "./inbox.ts";
import { getItem, listItems } from "./items.ts";
import { listRuns } from "./list-runs.ts";
import { getRequest, listRequests } from "./requests.ts";
import { getCheckpoint, getReceipt, getRun } from "./runs.ts";
import { WriteQueue } from "./write-queue.ts";
import type { WriterThread } from "./writer-thread.ts";

/** The store over a migrated database. Reads run at once; writes go through one queue. */
export function createStore(db: Connection, seal: Sealer, lockWaitMs: number, thread?: WriterThread): Store {
  const writes = new WriteQueue(db, seal, lockWaitMs, thread);
  const read =
    <Args extends unknown[], T>(query: (db: Connection, ...args: Args) => T) =>
    (...args: Args): Promise<T> =>
      retryWhileBusy(lockWaitMs, () => query(db, ...args));
  const readNextDueAt = read(nextDueAt);

  return {
    commit: (change) => writes.add({ kind: "commit", change }),

    getRun: read(getRun),
    listRuns: read(listRuns),
    getCheckpoint: read(getCheckpoint),
    listSteps: read(listSteps),
    listStepsAfterSeq: read(listStepsAfterSeq),
    getReceipt: read(getReceipt),
    getRequest: read(getRequest),
    listRequests: read(listRequests),
    listInbox: (tenant, filter) => listInbox((query) => read(query)(), tenant, filter),

    async leaseEffects(queue, now, until, limit) {
      // Workers poll, and an idle one must not compete for the write lock.
      const dueAt = await readNextDueAt(queue);
      return dueAt === undefined || dueAt > now ? [] : writes.add({ kind: "lease", queue, now, until, limit });
    },
    async renewEffects(ids, until) {
      if (ids.length > 0) await writes.add({ kind: "renew", ids, until });
    },
    findEffects: read(findEffects),
    nextDueAt: readNextDueAt,

    getVersion: read(getVersion),
    currentVersion: read(currentVersion),
    listGraphs: read(listGraphs),
    listVersions: read(listVersions),
    getDraft: read(getDraft),
    listDrafts: read(listDrafts),

    getUser: read(getUser),
    listUsers: read(listUsers),
    getKey: read(getKey),
    findKeyByHash: read(findKeyByHash),
    listKeys: read(listKeys),

    getItem: read(getItem),
    listItems: read(listItems),

    scanHistory: read(scanHistory),
    lastSeal: read(lastSeal),
    listTenants: read(listTenants),
    census: read(takeCensus),

    async close() {
      await writes.close();
      try {
        // The driver leaves its log unmerged at close, and people copy the main file alone.
        db.exec("PRAGMA wal_checkpoint(TRUNCATE)");
      } catch {
        // Nothing is lost: the log stays, and the next open reads it.
      }
      db.close();
    },
  };
}
