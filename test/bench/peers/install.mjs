// The peers need a newer Node than Countersign does, so this package brings one, and every subject runs on it.
// It is held below 24.21, where the better-sqlite3 that LangGraph asks for aborts during garbage collection.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const STAMP = join(HERE, "node_modules/.installed-from");
const NODE = join(HERE, "node_modules/node/bin/node");

function npm(args, env = {}) {
  execFileSync("npm", args, { cwd: HERE, stdio: ["ignore", 2, 2], env: { ...process.env, ...env } });
}

/** Installs the peers unless they are there, and returns the path of their Node. */
export function installPeers() {
  const lock = readFileSync(join(HERE, "package-lock.json"), "utf8");
  if (existsSync(STAMP) && readFileSync(STAMP, "utf8") === lock) return NODE;
  console.error("Installing the peers. Compiling SQLite for LangGraph can take some minutes.");
  npm(["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]);
  npm(["rebuild", "node"]);
  const binaries = join(HERE, "node_modules/node/node_modules");
  const withHeaders = readdirSync(binaries).find((name) => existsSync(join(binaries, name, "include")));
  npm(["rebuild", "better-sqlite3"], {
    PATH: dirname(NODE) + delimiter + process.env.PATH,
    npm_config_nodedir: join(binaries, withHeaders),
  });
  writeFileSync(STAMP, lock);
  return NODE;
}
