// Real server processes on one database, for the tests of faults and the benchmark.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

const BIN = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));
const CONFIG = fileURLToPath(new URL("cluster.config.mjs", import.meta.url));
const INHERITED = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(COUNTERSIGN_|PG|PORT$)/.test(name)),
);

export const PAYOUT = {
  id: "payout",
  stateSchema: [{ name: "order", type: "integer", required: true }],
  nodes: [
    { id: "review", type: "approval", config: { role: "manager", covers: ["pay"] } },
    { id: "pay", type: "tool", config: { tool: "pay", args: { order: "{{ order }}" } } },
    { id: "paid", type: "end" },
    { id: "declined", type: "end" },
  ],
  edges: [
    { source: "review", target: "pay" },
    { source: "review", target: "declined", on: "rejected" },
    { source: "pay", target: "paid" },
  ],
};

/** Publishes `PAYOUT`, and gives the keys of someone who asks, someone who approves and an operator. */
export async function prepare(engine) {
  const admin = engine.as({ user: "setup", roles: ["admin"] });
  await admin.graphs.publish(PAYOUT);
  const keyFor = async (role) => {
    await admin.users.create({ id: role, roles: [role] });
    return (await admin.keys.create({ user: role })).key;
  };
  return {
    admin,
    requester: await keyFor("requester"),
    manager: await keyFor("manager"),
    operator: await keyFor("operator"),
  };
}

/** `url` resolves once it listens, or with undefined if it exits first. `prelude` is shell code to run before it. */
export function startProcess({ db, auditKey, ledger, role = "all", env, prelude = "" }) {
  const settings = {
    COUNTERSIGN_DB: db,
    COUNTERSIGN_AUDIT_KEY: auditKey,
    COUNTERSIGN_LOG_LEVEL: "warn",
    LEDGER: ledger,
  };
  const args = [BIN, "serve", "--port", "0", "--role", role, "--config", CONFIG];
  const child = spawn("sh", ["-ec", `${prelude}\nexec "$@"`, "sh", process.execPath, ...args], {
    env: { ...INHERITED, ...settings, ...env },
  });
  let log = "";
  child.stderr.on("data", (text) => {
    log = (log + text).slice(-20_000);
  });
  const exited = once(child, "close").then(([code, signal]) => ({ code, signal, log }));
  const greeting = Promise.race([once(child.stdout, "data"), exited.then(() => "")]);
  const addressOf = async (what) => new RegExp(`${what} on (\\S+)`).exec(await greeting)?.[1];
  const kill = (signal) => {
    child.kill(signal);
    return exited;
  };
  return { url: addressOf("listening"), metricsUrl: addressOf("metrics"), exited, kill };
}

/** Calls `work` with each number below `count`, so many at a time. */
export async function inLanes(lanes, count, work) {
  let next = 0;
  await Promise.all(
    Array.from({ length: lanes }, async () => {
      while (next < count) await work(next++);
    }),
  );
}
