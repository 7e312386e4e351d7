// `npm run bench` runs every benchmark, and `npm run bench -- NAME [ARGUMENT...]` one of them.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { installPeers } from "./peers/install.mjs";

const NAMES = ["peers", "http", "waiting", "blocking", "growth", "map", "proof", "console", "designer"];

const [chosen, ...args] = process.argv.slice(2);
if (chosen && !NAMES.includes(chosen)) {
  console.error(`There is no benchmark "${chosen}". Choose one of ${NAMES.join(", ")}.`);
  process.exit(2);
}
for (const name of chosen ? [chosen] : NAMES) {
  console.log(`\n== ${name}`);
  const node = name === "peers" ? installPeers() : process.execPath;
  const script = fileURLToPath(new URL(`${name}.mjs`, import.meta.url));
  if (spawnSync(node, [script, ...args], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
