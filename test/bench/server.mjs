// A real server process on the workload's graph, and a client that is light enough to share two cores with it.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { Pool } from "undici";

const BIN = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));
const CONFIG = fileURLToPath(new URL("server.config.mjs", import.meta.url));

/** Makes someone who asks and someone who approves, and gives their keys. */
export async function createKeys(engine) {
  const admin = engine.as({ user: "setup", roles: ["admin"] });
  const keys = {};
  for (const role of ["requester", "manager"]) {
    await admin.users.create({ id: role, roles: [role] });
    keys[role] = (await admin.keys.create({ user: role })).key;
  }
  return keys;
}

/** It logs every request, as it does by default, to nowhere. */
export async function withServer(db, work) {
  const args = [BIN, "serve", "--port", "0", "--host", "127.0.0.1", "--db", db, "--config", CONFIG];
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "ignore"] });
  const exited = once(child, "close");
  let pool;
  try {
    const [said] = await Promise.race([once(child.stdout, "data"), exited]);
    pool = new Pool(/listening on (\S+)/.exec(said)?.[1] ?? assert.fail("The server did not start."));
    const call = async (key, path, json) => {
      const headers = { authorization: `Bearer ${key}` };
      const sent = json ? { method: "POST", body: JSON.stringify(json) } : { method: "GET" };
      const { statusCode, body } = await pool.request({ path, headers, ...sent });
      const answer = await body.json();
      assert(statusCode < 300, answer.detail);
      return answer;
    };
    return await work(call, child.pid);
  } finally {
    await pool?.close();
    child.kill();
    await exited;
  }
}
