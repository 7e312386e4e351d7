// The floor: no engine, only the four synced commits that a durable round trip needs, each one row.
import Database from "libsql";
import { lookUp, pay } from "../workload.mjs";

export async function open(file) {
  const db = new Database(file);
  db.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE steps (body TEXT)");
  const insert = db.prepare("INSERT INTO steps VALUES (?)");
  const waiting = [];
  const flush = () => {
    const group = waiting.splice(0);
    db.exec("BEGIN IMMEDIATE");
    for (const { state } of group) insert.run([JSON.stringify(state)]);
    db.exec("COMMIT");
    for (const { state, resolve } of group) resolve(state);
  };
  const commit = (state) =>
    new Promise((resolve) => {
      if (waiting.push({ state, resolve }) === 1) setImmediate(flush);
    });
  return {
    pause: async (input) => commit({ ...input, ...lookUp(await commit(input)) }),
    approve: async (state) => commit({ ...state, ...pay(await commit(state)) }),
    close: () => db.close(),
  };
}
