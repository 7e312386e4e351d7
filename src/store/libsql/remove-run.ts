import { ERASED } from "../../engine/ports/records.ts";
import type { RunRemoval } from "../../engine/ports/store.ts";
import { encodeKey } from "../encoding.ts";
import type { Connection } from "./connection.ts";
import { putFiling } from "./inbox.ts";
import { removeRequest } from "./requests.ts";

/** False, having written nothing, if the stored run is not at that step. */
export function removeRun(db: Connection, { tenant, id, step, requestIds }: RunRemoval): boolean {
  const runId = encodeKey(id);
  if (db.run("DELETE FROM runs WHERE id = ? AND tenant = ? AND step = ?", runId, encodeKey(tenant), step) === 0)
    return false;
  db.run("DELETE FROM checkpoints WHERE run_id = ?", runId);
  db.run("UPDATE history SET body = ? WHERE run_id = ?", ERASED, runId);
  for (const requestId of requestIds) {
    removeRequest(db, tenant, requestId);
    putFiling(db, { tenant, requestId, places: [], except: [], text: "" });
  }
  return true;
}
