import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "../../engine/ports/logger.ts";
import type { Sealer } from "../../engine/ports/records.ts";
import type { Store } from "../../engine/ports/store.ts";
import { applyChanges } from "./apply-changes.ts";
import { takeCensus } from "./census.ts";
import { warnOfSkew } from "./clock-skew.ts";
import { CommitQueue } from "./commit-queue.ts";
import { Database, WRITE_LOCK } from "./database.ts";
import { findEffects, leaseEffects, nextDueAt, renewEffects, writeEffects } from "./jobs.ts";
import { migrate } from "./migrate.ts";
import { readsOver } from "./reads.ts";
import { PostgresRelay } from "./relay.ts";

const READ_CONNECTIONS = 6;
/** Apart from the others, so that no flood of reads can delay a commit or let a lease run out. */
const WRITE_CONNECTIONS = 3;
/** No lease could be renewed during an outage. After one, their holders get this long before anything is taken from them. */
const GRACE_MS = 3000;

export interface PostgresOptions {
  url: string;
  seal: Sealer;
  logger?: Logger;
}

/** Opens a database, migrating it if need be. Several processes may do so at once. */
export async function openPostgresStore({ url, seal, logger }: PostgresOptions): Promise<Store> {
  await migrate(url);
  const reader = new Database(url, { max: READ_CONNECTIONS });
  const writer = new Database(url, { max: WRITE_CONNECTIONS });
  const relay = new PostgresRelay(url, writer.query, logger);
  await relay.connect();
  if (logger) await warnOfSkew(reader.query, logger);
  const commits = new CommitQueue(async (changes) => {
    await relay.flushDeltas();
    return writer.transaction(async (query) => {
      const accepted = await applyChanges(query, changes, seal);
      const winners = changes.filter((_, index) => accepted[index]);
      await writeEffects(query, winners);
      await relay.announce(query, winners);
      return accepted;
    }, WRITE_LOCK);
  });

  return {
    ...readsOver(reader.query),
    relay,
    commit: (change) => commits.add(change),
    async leaseEffects(queue, now, until, limit) {
      // An idle worker's poll costs one read.
      const dueAt = await nextDueAt(writer.query, queue);
      if (dueAt === undefined || dueAt > now) return [];
      if (writer.steadyForMs < GRACE_MS) await sleep(GRACE_MS - writer.steadyForMs);
      return writer.transaction((query) => leaseEffects(query, queue, now, until, limit));
    },
    renewEffects: (ids, until) => renewEffects(writer.query, ids, until),
    findEffects: (ids) => findEffects(writer.query, ids),
    nextDueAt: (queue) => nextDueAt(writer.query, queue),
    census: (now) => takeCensus(reader.query, now),
    async close() {
      await commits.close();
      await Promise.all([relay.close(), reader.close(), writer.close()]);
    },
  };
}
