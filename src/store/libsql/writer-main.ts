// The program of a `WriterThread`.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { createSealer } from "../../engine/audit/seal.ts";
import { Connection } from "./connection.ts";
import { type Write, writeGroup } from "./write-group.ts";
import { ACTIVITY, type WriterAnswer, type WriterSetup } from "./writer-thread.ts";

const { path, auditKey, activity } = workerData as WriterSetup;
const port = parentPort as MessagePort;
const db = new Connection(path);
const seal = createSealer(auditKey);

function rest(answer: WriterAnswer | undefined): void {
  Atomics.store(activity, 0, ACTIVITY.idle);
  Atomics.notify(activity, 0);
  if (answer) port.postMessage(answer);
  else port.close();
}

port.on("message", (writes: Write[] | null) => {
  if (Atomics.compareExchange(activity, 0, ACTIVITY.idle, ACTIVITY.busy) !== ACTIVITY.idle) return;
  let answer: WriterAnswer | undefined;
  try {
    if (writes) answer = writeGroup(db, writes, seal);
    else db.close();
  } catch {
    // The main thread tries them again, and deals with the error there.
    if (writes) answer = "not written";
  }
  rest(answer);
});
rest("ready");
