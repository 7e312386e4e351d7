import type { EffectRecord, Queue, Sealer } from "../../engine/ports/records.ts";
import type { Change } from "../../engine/ports/store.ts";
import { applyChange } from "./apply-change.ts";
import type { Connection } from "./connection.ts";
import { leaseEffects, renewEffects } from "./effects.ts";
import { HistoryAppender } from "./history.ts";

/** A group takes no more writes once it has taken this long. */
const MAX_GROUP_MS = 50;

/** A write is data, so that another thread can make it. */
export type Write =
  | { kind: "commit"; change: Change }
  | { kind: "lease"; queue: Queue; now: number; until: number; limit: number }
  | { kind: "renew"; ids: string[]; until: number };

export interface Results {
  commit: "committed" | "conflict";
  lease: EffectRecord[];
  renew: undefined;
}

export type Result = Results[Write["kind"]];

/** Makes the first writes, at least one, in one transaction. Returns their results once they are on disk. */
export function writeGroup(db: Connection, writes: Write[], seal: Sealer): Result[] {
  return db.transaction(() => {
    const end = performance.now() + MAX_GROUP_MS;
    const history = new HistoryAppender(db, seal);
    const results: Result[] = [];
    for (const write of writes) {
      results.push(resultOf(db, write, history));
      if (performance.now() > end) break;
    }
    return results;
  });
}

function resultOf(db: Connection, write: Write, history: HistoryAppender): Result {
  if (write.kind === "commit") return applyChange(db, write.change, history);
  if (write.kind === "lease") return leaseEffects(db, write.queue, write.now, write.until, write.limit);
  renewEffects(db, write.ids, write.until);
  return undefined;
}
